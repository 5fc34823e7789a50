#!/usr/bin/env bash
# Fuzzes the readers under both sanitizers. Usage: tests/fuzz/run.sh [SECONDS]
# A finding is written to build-fuzz/; make it a test once it is mended.
set -euo pipefail
cd "$(dirname "$0")/../.."
scripts/setup.sh lint
cmake --preset fuzz >/dev/null
cmake --build build-fuzz --target linprobe_fuzz
corpus=build-fuzz/corpus
mkdir -p $corpus

seed() { # The byte that picks the reader, in octal, and its input on standard input.
  { printf %b "\\0$1" && cat; } >"$corpus/seed-$((++seeds))"
}
seeds=0
for size in 1_000 2^20 0.5e6 -2/7; do seed 0 < <(printf %s $size); done
for table in tests/samples/exact-v1*; do seed 1 <"$table"; done
seed 1 < <(iconv -t UTF-16 tests/samples/exact-v1.csv)
for file in tests/inputs/*; do
  for pick in 1 2 5 7; do seed $pick < <(head -c 700 "$file"); done
done
seed 1 < <(gzip <tests/samples/exact-v1.csv)
seed 1 <<<'[Poly(x**3 + 3*x**2 + 6*x + 6, x), 2 + x]'
seed 2 <<<'{"a": [{"hash": "ff", "id": np.uint64(1)}, [0x1fULL, 2_0u64]], "b": array([1], dtype=x)}'
seed 2 <<<$'# 4 rows\n[P(0, 123456789), P(1, h=234567891), {k => 5}]\n... 2 more items'
for pick in 2 52 112 232; do
  seed $pick <<<$'>>> 3\n0 123456789 234567891\n8 345678912 456789123\n16 567891234'
  seed $pick <<<$'# x\nkey,hash\n"a",-5\nb,0xff'
  seed $pick <<<$'title\n12\n1.5E+18\n123456789012345678901234'
done
for manifest in tests/samples/work-v1-*/manifest.json; do seed 3 <"$manifest"; done
seed 4 <tests/samples/work-v1-simulate/unit-000000.part
seed 5 <<<1,1,2
seed 6 <<<0,1,1
seed 7 <<<0-1,1-2,0-2
# Each input goes through a file, and the entropic schedule would take a third of the time.
[[ ! -w /dev/shm ]] || export TMPDIR=/dev/shm
build-fuzz/bin/linprobe_fuzz -max_total_time="${1:-60}" -max_len=2048 -timeout=10 -entropic=0 \
  -artifact_prefix=build-fuzz/ $corpus
