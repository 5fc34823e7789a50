// Every fitted constant of the host's models of time, memory and size. The kernels' thresholds
// are in kernels/cpu/tuning.hpp and kernels/cuda/tuning.hpp.
//
// Seconds are those of one thread of the Skylake in docs/performance.md. To refit a group, run
// `bench/run.sh plans`. It names the group that rules each job, and prints planned over measured:
// divide the group's constants by that ratio. Most only shape --plan. Those marked "chooses" also
// pick between methods, so they change times, and the last digits of `dist` within its error.
#pragma once

namespace linprobe::costs {

/// The program, its libraries and its threads' stacks.
inline constexpr double process_bytes = 16e6;

/// The HDF5 library, the libraries that it links, and its caches.
inline constexpr double hdf5_library_bytes = 16e6;
/// A count that is held as an integer of its own takes this much besides its digits.
inline constexpr double held_count_bytes = 48;
inline constexpr double look_up_seconds = 0.05;

/// Of digits, in gzip.
inline constexpr double compressed_share = 0.48;

/// Decides only whether a job is timed at its start, and its first guess of progress.
inline constexpr double threads_like_a_gpu_stream = 25;
inline constexpr double multiply_adds_per_second = 1e10;
inline constexpr double simulated_items_per_second = 3e8;

/// A prime of a table, in the kernels' multiply-adds for each value that is interpolated. A single
/// table also has its pieces to evaluate again.
namespace interpolation {
inline constexpr double single_table = 300;
inline constexpr double single_table_per_coset = 4;
inline constexpr double all_rows = 200;
inline constexpr double all_rows_per_coset = 1;
}  // namespace interpolation

namespace assembly {
inline constexpr double multiply_add_seconds = 1e-10;  ///< Of the CRT.
inline constexpr double residue_seconds = 1e-8;
inline constexpr double output_byte_seconds = 3e-9;
/// For each residue of a unit: two inputs, their limbs, and their text on its way out.
inline constexpr double worker_bytes_per_word = 40;
}  // namespace assembly

/// A typical count has n log10(1 + crowding n) digits, and this share of what a roomier table's
/// total has more.
namespace table_size {
inline constexpr double crowding = 0.45;
inline constexpr double share_of_room = 0.3;
inline constexpr double csv_row_bytes = 58;
inline constexpr double other_row_bytes = 7;
inline constexpr double hdf5_row_bytes = 42;
inline constexpr double probability_row_bytes = 30;
inline constexpr double json_point_bytes = 105;
inline constexpr double summary_bytes = 1200;
}  // namespace table_size

/// In items of the fast engine. The literal engine's choose between a GPU and the CPU.
namespace trials {
inline constexpr double start = 8;
inline constexpr double literal_item = 20;
inline constexpr double literal_probe = 0.5;
/// With details: what each item adds to the scan, for each step that it needs.
inline constexpr double detailed_start = 40;
inline constexpr double surveyed_item = 2;
inline constexpr double inserted_item = 2;
inline constexpr double timed_item = 3;
inline constexpr double ranked_item = 7;
inline constexpr double pushed_cell = 0.02;
inline constexpr double most_probes_for_a_gpu = 200;
inline constexpr double most_cached_items = 4e6;
inline constexpr double uncached_factor = 3;
inline constexpr double most_work_of_a_gpu_thread = 1e7;
inline constexpr double least_trials_for_a_gpu = 1000;
/// Work that keeps a device busy for long enough to time it.
inline constexpr double cpu_sample = 3e7;
inline constexpr double gpu_sample = 2e9;
inline constexpr double bin_seconds = 1e-6;
inline constexpr double bin_memory_bytes = 150;
inline constexpr double worker_bin_bytes = 64;
inline constexpr double csv_bin_bytes = 45;
inline constexpr double other_bin_bytes = 12;
}  // namespace trials

/// One angle of the characteristic function. Chooses between one FFT of the whole contour and
/// single nodes, and whether `check` and --compare can afford a distribution.
namespace angles {
inline constexpr double direct_product_seconds = 8e-9;    ///< In extended precision.
inline constexpr double online_product_seconds = 3.3e-9;  ///< Times k log2(k)^2 for k terms.
inline constexpr double fft_node_seconds = 4e-8;
inline constexpr double central_node_seconds = 2e-7;
inline constexpr double single_node_seconds = 5e-6;
inline constexpr double single_node_term_seconds = 1.5e-9;
inline constexpr double node_preparation_seconds = 3e-6;
/// A table behaves like a full one while its empty cells number less than sqrt(this m).
inline constexpr double nearly_full = 100;
inline constexpr double start_seconds = 0.15;
/// A row of the output.
inline constexpr unsigned row_bytes = 60;
inline constexpr unsigned row_memory_bytes = 300;
}  // namespace angles

/// Wright's recurrence and the power of f, to order k.
namespace series {
inline constexpr double exponent = 4.5;
inline constexpr double seconds = 1.7e-9;  ///< Times k^exponent.
/// The time doubles if each order's numbers are longer by so many bits.
inline constexpr double doubling_bits = 15;
inline constexpr double cubic_bytes = 20;          ///< Times k^3, for each series.
inline constexpr double square_output_bytes = 22;  ///< Times k^2.
}  // namespace series

namespace exact_moments {
inline constexpr double bit_seconds = 2.5e-7;
inline constexpr double output_bytes_per_bit = 1.5;
inline constexpr double memory_per_output_byte = 4;
}  // namespace exact_moments

namespace q0 {
/// Chooses the sum up to this many terms, plus so many for each bit, and else the integral.
/// That needs 500 items for each bit, which holds while terms_per_bit is 27 or more.
inline constexpr double summed_terms = 20'000;
inline constexpr double terms_per_bit = 40;
/// The exact value, and Q_r from it.
inline constexpr double bit_seconds = 1.5e-7;
inline constexpr double bit_bytes = 1.5;
inline constexpr double square_order_seconds = 5e-8;
inline constexpr double square_order_bytes = 8;
}  // namespace q0

namespace graphs {
inline constexpr double row_bytes = 0.09;  ///< In binary, times C(V, 2)^2.
inline constexpr double memory_per_row_byte = 14;
inline constexpr double output_per_row_byte = 2.41;
inline constexpr double row_byte_seconds = 1.5e-7;
inline constexpr double digit_seconds = 1e-6;  ///< Of a single count.
inline constexpr double digit_bytes = 10;
inline constexpr double count_bytes_per_pair = 0.2;
/// Chooses Wright's functions over a whole table, up to so many cycles for each vertex.
inline constexpr double most_cycles_per_vertex = 1.0 / 3;
}  // namespace graphs

/// The laws of single searches. Chooses whether `check` and --details can afford them.
namespace probes {
inline constexpr double term_seconds = 7e-8;  ///< A binomial probability.
inline constexpr double node_seconds = 4e-7;
inline constexpr double horner_step_seconds = 1.5e-9;
inline constexpr double level_seconds = 2e-6;  ///< One more ceiling on the carry, at all nodes.
/// For each tail, times n^1.5 and the bits of m^n; and for each thread, times n and those bits.
inline constexpr double exact_seconds = 1e-8;
inline constexpr double exact_bytes = 5;
}  // namespace probes

namespace hashes {
inline constexpr double bytes_per_text_byte = 2.4;
inline constexpr double bytes_per_value = 42;
inline constexpr double bytes_per_wide_value = 130;
inline constexpr double bytes_per_read_wide_value = 80;
inline constexpr double bytes_per_probe_length = 300;
inline constexpr double byte_seconds = 2e-8;
inline constexpr double start_seconds = 0.2;
}  // namespace hashes

inline constexpr double verified_byte_seconds = 6e-9;

/// For each character of the object that `biject` is given, and for each edge that it lists.
namespace bijections {
inline constexpr double character_seconds = 1.2e-6;
inline constexpr double character_bytes = 35;
inline constexpr double edge_bytes = 130;
}  // namespace bijections

/// A term of a dot product of balls of 256 bits.
inline constexpr double ball_product_seconds = 5e-8;

/// F_n(x) by (2.1), for each of its n^2 products and each bit of the value.
inline constexpr double parking_value_seconds = 1.5e-10;

}  // namespace linprobe::costs
