// Holds the constants of the host's models of time, memory and output size that were fitted to
// measurements. The formulas that use them stand beside the code that they describe, and so do the
// factors that are counted from that code, such as the size of a type, a number of passes or the
// length of a short report. The kernels' constants are in kernels/{cpu,cuda}/tuning.hpp.
//
// Seconds are those of one thread of an Intel Xeon (Skylake) at 2.0 GHz with AVX-512. To refit a
// group, run `bench/run.sh plans`. It names the group that rules each job, and prints the planned
// figure divided by the measured one; divide the group's constants by that ratio. Most constants
// shape only --plan. Where a comment says that they choose between methods, they also change the
// running time, and the last digits of `dist` within its error.
#pragma once

namespace linprobe::costs {

/// The program, its libraries and its threads' stacks take this much memory.
inline constexpr double process_bytes = 16e6;

/// The HDF5 library, the libraries that it links, and its caches take this much more.
inline constexpr double hdf5_library_bytes = 16e6;
/// A count that is held as an integer of its own takes this much besides its digits.
inline constexpr double held_count_bytes = 48;
/// A table that is loaded from HDF5 takes this much memory for each byte of its file.
inline constexpr double loaded_bytes_per_hdf5_byte = 1.2;
/// Looking up a few rows of an HDF5 file takes this long.
inline constexpr double look_up_seconds = 0.05;

/// gzip shrinks a text of digits to this share of its size.
inline constexpr double compressed_share = 0.48;

/// These rough rates decide only whether a job is timed at its start, and how its progress is first
/// guessed.
inline constexpr double threads_like_a_gpu_stream = 25;
inline constexpr double multiply_adds_per_second = 1e10;
inline constexpr double simulated_items_per_second = 3e8;

/// The interpolation of one value costs the kernels a fixed number of multiply-adds, and some more
/// for each coset. A single table costs more, since the sum of its pieces is evaluated again.
namespace interpolation {
inline constexpr double single_table = 300;
inline constexpr double single_table_per_coset = 4;
inline constexpr double all_rows = 200;
inline constexpr double all_rows_per_coset = 1;
}  // namespace interpolation

/// The assembly costs time for each multiply-add of the CRT, each residue and each byte of output.
namespace assembly {
inline constexpr double multiply_add_seconds = 1e-10;
inline constexpr double residue_seconds = 1e-8;
inline constexpr double output_byte_seconds = 3e-9;
/// A residue gives about so many bytes of output.
inline constexpr double output_bytes_per_residue = 8;
/// Fewer bytes of residues than this are assembled too quickly for a checkpoint to pay.
inline constexpr double least_checkpointed_bytes = 4e6;
/// For each residue of a unit, a worker holds that residue, and the limbs or the text of the three
/// units that are under way.
inline constexpr double worker_bytes_per_word = 40;
/// Rank 0 holds the text that another rank sends for a residue, and briefly a copy of it.
inline constexpr double relayed_bytes_per_word = 12;
}  // namespace assembly

/// A typical count of a parking table has n log10(1 + crowding n) digits. If a table has more
/// cells, its total has more digits, and a typical count gains `share_of_room` of those. The other
/// constants are the bytes of a row besides the digits of its count.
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

/// The work of a trial is measured in items of the fast engine. Starting a trial costs as much as
/// `start` items. The literal engine's constants also choose between a GPU and the CPU.
namespace trials {
inline constexpr double start = 8;
/// The engine `counts` costs this much for each cell.
inline constexpr double counted_cell = 0.35;
/// Below either of these, that engine is no quicker than `fast` on the CPU.
inline constexpr double least_load_for_counts = 0.25;
inline constexpr double least_items_for_counts = 64;
inline constexpr double literal_item = 20;
inline constexpr double literal_probe = 0.5;
/// With details, an item costs the sum of those of the following steps that it needs.
inline constexpr double detailed_start = 40;
inline constexpr double surveyed_item = 2;
inline constexpr double inserted_item = 2;
inline constexpr double timed_item = 3;
inline constexpr double ranked_item = 7;
inline constexpr double pushed_cell = 0.02;
/// The CPU fills tables faster than a GPU once twice the mean probes of an item pass this.
inline constexpr double most_probes_for_a_gpu = 200;
/// The literal engine is slower by `uncached_factor` once its table has more items than this.
inline constexpr double most_cached_items = 4e6;
inline constexpr double uncached_factor = 3;
/// A GPU gives each literal trial one thread, so it needs trials that are small and many.
inline constexpr double most_work_of_a_gpu_thread = 1e7;
inline constexpr double least_trials_for_a_gpu = 1000;
/// This much work keeps a device busy for long enough to time it.
inline constexpr double cpu_sample = 3e7;
inline constexpr double gpu_sample = 2e9;
/// One bin of a histogram takes this time and memory in the result, in a worker and in the output.
inline constexpr double bin_seconds = 1e-6;
inline constexpr double bin_memory_bytes = 150;
inline constexpr double worker_bin_bytes = 64;
inline constexpr double csv_bin_bytes = 45;
inline constexpr double other_bin_bytes = 12;
}  // namespace trials

/// These are the costs of the characteristic function at one angle. They choose between one FFT of
/// the whole contour and single nodes, and decide whether `check` and --compare can afford a
/// distribution.
namespace angles {
/// A series of k terms takes this times k^2 by direct sums in extended precision.
inline constexpr double direct_product_seconds = 8e-9;
/// It takes this times k log2(k)^2 by the online convolution.
inline constexpr double online_product_seconds = 3.3e-9;
inline constexpr double fft_node_seconds = 4e-8;
inline constexpr double central_node_seconds = 2e-7;
inline constexpr double single_node_seconds = 5e-6;
inline constexpr double single_node_term_seconds = 1.5e-9;
inline constexpr double node_preparation_seconds = 3e-6;
/// A table behaves like a full one while its empty cells number less than sqrt(nearly_full m).
inline constexpr double nearly_full = 100;
inline constexpr double start_seconds = 0.15;
/// A row of the output takes so many bytes in its file, and so many in memory.
inline constexpr unsigned row_bytes = 60;
inline constexpr unsigned row_memory_bytes = 300;
/// The sum near the axis visits both sides, and goes further on the side to which the peak moves.
inline constexpr double visits_per_central_node = 3;
/// Direct sums in extended precision are chosen up to the first number of terms, where they are
/// cheap, and up to the second where doubles would lose digits.
inline constexpr unsigned most_cheap_direct_terms = 64;
inline constexpr unsigned most_direct_terms = 4000;
}  // namespace angles

/// These are for distributions with a relative error. The first seven also set how far single rows
/// of a large table reach, since their work is limited in these seconds.
namespace tilts {
/// A term of the recurrence at a real tilt takes the first, and each of its sums the second.
inline constexpr double real_term_seconds = 6e-10;
inline constexpr double real_row_seconds = 5e-7;
/// The search for a saddle point takes so long for each length of cluster.
inline constexpr double saddle_term_seconds = 2e-7;
/// A term and a sum take so long for eight angles together.
inline constexpr double complex_term_seconds = 3e-9;
inline constexpr double complex_row_seconds = 5e-7;
/// A node of the contour takes so long for one angle.
inline constexpr double node_seconds = 5e-8;
/// One row of one window takes so long.
inline constexpr double window_row_seconds = 3e-8;

/// The windows of the lower tail take this times n^2.5, and a tenth of that in a sparse table.
inline constexpr double dense_seconds = 1e-8;
/// The bands of the upper tail add this times n^1.5.
inline constexpr double band_seconds = 7e-5;
/// Evaluating, checking and storing a row takes the first, and spelling it as CSV the second.
inline constexpr double row_seconds = 3e-7;
inline constexpr double csv_row_seconds = 4e-7;
inline constexpr double csv_row_bytes = 56;
/// Each thread takes so much memory for blocks of rows, and so much more for each item.
inline constexpr double bytes_per_thread = 4e6;
inline constexpr double bytes_per_item = 1200;
inline constexpr double banded_bytes_per_item = 3000;
/// A contour has up to about so many nodes for each item.
inline constexpr double nodes_per_item = 30;
/// The covers take so much for each row of the table, and a CSV that is read back takes so much.
inline constexpr double bytes_per_row = 0.5;
inline constexpr double held_row_bytes = 26;
}  // namespace tilts

/// Wright's recurrence and the power of f to order k take `seconds` times k^exponent.
namespace series {
inline constexpr double exponent = 4.5;
inline constexpr double seconds = 1.7e-9;
/// The time doubles if each order's numbers are longer by so many bits.
inline constexpr double doubling_bits = 15;
/// Each series takes this times k^3 of memory, and the output takes the next times k^2.
inline constexpr double cubic_bytes = 20;
inline constexpr double square_output_bytes = 22;
}  // namespace series

/// The costs of exact moments are proportional to the bits of their fractions.
namespace exact_moments {
inline constexpr double bit_seconds = 2.5e-7;
inline constexpr double output_bytes_per_bit = 1.5;
inline constexpr double memory_per_output_byte = 4;
}  // namespace exact_moments

namespace q0 {
/// These choose the method for Q_0. It is summed if that takes at most `summed_terms`, plus
/// `terms_per_bit` for each bit of precision, and is otherwise integrated. The integral needs 500
/// items for each bit, which holds while `terms_per_bit` is 27 or more.
inline constexpr double summed_terms = 20'000;
inline constexpr double terms_per_bit = 40;
/// The exact Q_0 costs this for each of its bits, and Q_r then costs the next two times r^2.
inline constexpr double bit_seconds = 1.5e-7;
inline constexpr double bit_bytes = 1.5;
inline constexpr double square_order_seconds = 5e-8;
inline constexpr double square_order_bytes = 8;
}  // namespace q0

/// The means of a table with buckets take steps, each of which is one level of a continued fraction
/// in ball arithmetic.
namespace buckets {
inline constexpr double step_seconds = 1.6e-7;
inline constexpr double steps_like_a_window = 50;  ///< The rest of a window's work costs so many.
inline constexpr double bits_that_double_a_step = 1000;
/// Fractions take this long for each window, item and bit of their denominator.
inline constexpr double counted_bit_seconds = 4e-11;
inline constexpr double fraction_bytes = 12;  ///< They take this much for each of those bits.
}  // namespace buckets

namespace graphs {
/// In binary, the counts of the graphs on V vertices take this times C(V, 2)^2 bytes.
inline constexpr double row_bytes = 0.09;
inline constexpr double memory_per_row_byte = 14;
inline constexpr double output_per_row_byte = 2.41;
inline constexpr double row_byte_seconds = 1.5e-7;
/// A single count takes this time and the next memory for each of its digits.
inline constexpr double digit_seconds = 1e-6;
inline constexpr double digit_bytes = 10;
inline constexpr double count_bytes_per_pair = 0.2;
/// Up to so many cycles for each vertex, Wright's functions are chosen over a whole table.
inline constexpr double most_cycles_per_vertex = 1.0 / 3;
}  // namespace graphs

/// These are the costs of the laws of single searches. They decide whether `check` and --details
/// can afford those laws.
namespace probes {
inline constexpr double term_seconds = 7e-8;  ///< A term is one binomial probability.
inline constexpr double node_seconds = 4e-7;
inline constexpr double horner_step_seconds = 1.5e-9;
/// Raising the bound on the carry by one takes this long, at all nodes together.
inline constexpr double level_seconds = 2e-6;
/// If m^n has b bits, an exact tail takes this times n^1.5 b, and a thread the next times n b.
inline constexpr double exact_seconds = 1e-8;
inline constexpr double exact_bytes = 5;
inline constexpr double exact_maxima_share = 0.25;  ///< The two maxima take so much of that time.
/// One term of an FFT costs as much as this many steps of Horner's rule, which chooses between
/// them.
inline constexpr double steps_like_an_fft_term = 25;
/// The search for one quantile evaluates about this many tails.
inline constexpr double steps_of_a_search = 5;
inline constexpr double steps_to_a_capacity = 8;  ///< The search for a capacity takes so many.
/// On a grid, a maximum is worked out at this many points, and at this share of all points besides.
/// Its other tails are 0 or 1 at no cost.
inline constexpr double most_distinct_maxima = 35;
inline constexpr double distinct_share = 0.05;
/// A row of the output takes this much, and that much more for each bit of m^n if it is exact.
inline constexpr double row_bytes = 180;
inline constexpr double row_bytes_per_bit = 3.6;
inline constexpr double memory_per_output_byte = 8;
}  // namespace probes

/// `check` needs memory for the text of its file, for each value while it is read or placed, and
/// for each distinct number of probes. A wide value has more than 64 bits.
namespace hashes {
inline constexpr double bytes_per_text_byte = 2.4;
/// The allocator may keep a text of up to this size after it is freed (see cli/main.cpp).
inline constexpr double most_kept_text_bytes = 8 << 20;
inline constexpr double bytes_per_value = 44;
inline constexpr double bytes_per_wide_value = 130;
inline constexpr double bytes_per_read_wide_value = 80;
inline constexpr double bytes_per_probe_length = 300;
inline constexpr double byte_seconds = 2e-8;
inline constexpr double start_seconds = 0.2;
}  // namespace hashes

/// Reading and checking one digit of a saved table takes this long.
inline constexpr double verified_byte_seconds = 6e-9;

/// `biject` costs this for each character of the object that it is given, for each number in
/// that object, and for each edge that it lists.
namespace bijections {
inline constexpr double character_seconds = 1.2e-6;
inline constexpr double number_bytes = 200;
inline constexpr double edge_bytes = 130;
}  // namespace bijections

/// One term of a dot product of balls of 256 bits takes this long.
inline constexpr double ball_product_seconds = 5e-8;
/// That time grows like this power of the precision.
inline constexpr double ball_product_exponent = 1.5;

/// F_n(x) by (2.1) takes this long for each of its n^2 products and each bit of the value.
inline constexpr double parking_value_seconds = 1.5e-10;

/// That time grows by the first factor if x is not an integer. GMP multiplies in more than linear
/// time, so it also grows with this power of the value's length, in units of so many bits.
namespace parking_value {
inline constexpr double fraction_factor = 3;
inline constexpr double length_exponent = 0.3;
inline constexpr double unit_bits = 1e5;
/// The values F_0 to F_n together take this much memory, times n and the bits of the last.
inline constexpr double bit_bytes = 0.1;
}  // namespace parking_value

}  // namespace linprobe::costs
