#include "exact/assembler.hpp"

#include <algorithm>
#include <future>

#include "cpu/parallel.hpp"
#include "exact/check.hpp"

namespace linprobe::exact {
namespace {

using kernels::cpu::DecimalCrt;

/// Bytes for one row in a round: its residues, its limbs, and its text in two rounds.
double row_bytes(u64 primes) { return (4 + 4 + 2 * 10) * static_cast<double>(primes + 4) + 200; }

double crt_bytes(u64 primes) { return 4.04 * static_cast<double>((primes + 4) * (primes + 4)); }

/// Rounds are long enough to keep reads large and all threads busy, if memory allows.
std::size_t rows_per_round(const TableJob::Table& table, int threads, u64 limit) {
  constexpr double most_multiply_adds_per_thread = 4e9;  // Keeps a round near a second.
  const double room =
      (static_cast<double>(limit) - jobs::process_bytes - crt_bytes(table.primes)) * 0.7;
  const double rows =
      std::min({std::max(2048.0, 256.0 * threads), room / row_bytes(table.primes),
                most_multiply_adds_per_thread * threads * 4 / crt_bytes(table.primes),
                static_cast<double>(table.rows())});
  return round_up(static_cast<std::size_t>(std::max(rows, 1.0)), DecimalCrt::group);
}

}  // namespace

double Assembler::memory_bytes(const TableJob& job, int threads, u64 limit) {
  const TableJob::Table& table = job.tables().back();
  return crt_bytes(table.primes) +
         row_bytes(table.primes) * static_cast<double>(rows_per_round(table, threads, limit));
}

void Assembler::pass(const TableJob::Table& table, const RowVisitor& visit,
                     io::AtomicFile* file) const {
  const DecimalCrt crt(job_.primes(table));
  const CheckPoint point = CheckPoint::independent();
  const std::size_t limbs = crt.limbs();
  const std::size_t round = rows_per_round(table, context_.threads, context_.memory);
  const std::size_t chunk =
      round_up(divide_up<std::size_t>(round, std::size_t{8} * context_.threads), DecimalCrt::group);
  // An odd number of cache lines between rows keeps a column of residues from sharing one set.
  const std::size_t stride = round | DecimalCrt::group;
  const kernels::StopFlag never{false};
  const auto in_parallel = [&](std::size_t count, const auto& step) {
    kernels::cpu::parallel_for(context_.threads, count, never, kernels::cpu::Schedule::dynamic,
                               [&](std::size_t i, int) { step(i); });
  };

  std::vector<u32> residues(stride * table.primes);
  std::vector<u32> numbers(round * limbs);
  std::vector<std::string> texts(divide_up(round, chunk));
  std::vector<std::string> texts_in_writing(texts.size());
  std::future<void> writing;  // Declared last: it must end before what it reads.
  const std::string stage = file != nullptr ? "writing" : "checking";
  const bool shows_progress = file == nullptr || !file->is_terminal();
  TableCheck whole(point, 0);
  for (u64 first = 0; first < table.rows(); first += round) {
    context_.poll(stage, shows_progress ? double(first) / double(table.rows()) : 1);
    const std::size_t count = std::min<u64>(round, table.rows() - first);
    const std::size_t chunks = divide_up(count, chunk);
    std::vector<Limbs> earlier(chunks);
    const auto rows_of = [&](std::size_t i) {
      return Rows{first + i * chunk, std::min(chunk, count - i * chunk), limbs,
                  &numbers[i * chunk * limbs], earlier[i]};
    };

    in_parallel(table.primes, [&](std::size_t i) {
      reader_(i, job_.first_word(table, i) + first, std::span(&residues[i * stride], count));
    });
    std::vector<std::optional<TableCheck>> checks(chunks);
    in_parallel(chunks, [&](std::size_t i) {
      const Rows rows = rows_of(i);
      crt.join(&residues[i * chunk], stride, rows.count, &numbers[i * chunk * limbs]);
      TableCheck& check = checks[i].emplace(point, rows.first);
      for (std::size_t row = 0; row < rows.count; ++row) check.add(significant(rows[row]));
    });
    for (std::size_t i = 0; i < chunks; ++i) {
      earlier[i] = whole.sum();
      whole.append(*checks[i]);
    }
    for (std::string& text : texts) text.clear();
    if (visit) in_parallel(chunks, [&](std::size_t i) { visit(rows_of(i), texts[i]); });
    if (file == nullptr) continue;
    if (writing.valid()) writing.get();
    texts.swap(texts_in_writing);
    writing = std::async(std::launch::async, [&] {
      for (const std::string& text : texts_in_writing) file->write(text);
      file->start_write_back();
    });
  }
  if (writing.valid()) writing.get();
  context_.poll(stage, 1);
  if (const std::string failure = whole.failure(table.problem); !failure.empty()) {
    throw RunError("the computed table failed its check and is not published: " + failure +
                   "; run 'linprobe selftest'");
  }
}

}  // namespace linprobe::exact
