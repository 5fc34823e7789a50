// The baseline of the exact ratios: F_n by the shifted recurrence, with FLINT, on one thread.
//
//   C_v = x^C(v,2) - sum_{k<v} C(v-1,k-1) x^C(v-k,2) C_k,   F_n = C_{n+1} / (x-1)^n
//
// Usage: flint_baseline N > table.txt
#include <flint/fmpz.h>
#include <flint/fmpz_vec.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

slong pairs(slong k) { return k * (k - 1) / 2; }

}  // namespace

int main(int argc, char** argv) {
  const slong n = argc == 2 ? std::strtol(argv[1], nullptr, 10) : -1;
  if (n < 0) {
    std::fputs("usage: flint_baseline N\n", stderr);
    return 2;
  }
  std::vector<fmpz*> rows(n + 2);
  fmpz_t binomial;
  fmpz_init(binomial);
  for (slong v = 1; v <= n + 1; ++v) {
    rows[v] = _fmpz_vec_init(pairs(v) + 1);
    fmpz_one(rows[v] + pairs(v));
    for (slong k = 1; k < v; ++k) {
      fmpz_bin_uiui(binomial, v - 1, k - 1);
      _fmpz_vec_scalar_submul_fmpz(rows[v] + pairs(v - k), rows[k], pairs(k) + 1, binomial);
    }
  }
  // Each division by x - 1 is a running sum from the top, and drops the lowest term.
  fmpz* table = rows[n + 1];
  for (slong step = 0; step < n; ++step) {
    for (slong d = pairs(n + 1) - 1; d > step; --d) fmpz_add(table + d, table + d, table + d + 1);
  }
  for (slong d = 0; d <= pairs(n); ++d) {
    std::printf("%ld ", d);
    fmpz_print(table + n + d);
    std::putchar('\n');
  }
  return std::fflush(stdout) == 0 ? 0 : 1;
}
