// Tests whether real hash values cluster more under linear probing than random values would.
#pragma once

#include <linprobe/common.hpp>

namespace linprobe {
#pragma GCC visibility push(default)

/// A reduction maps a hash h of b bits to one of m cells. `mask` and `high` need m to be a power of
/// two.
enum class Reduction {
  mod,        ///< The cell is h mod m.
  mask,       ///< The cell is the low bits of h.
  high,       ///< The cell is the top bits of h.
  fastrange,  ///< The cell is floor(h m / 2^b).
  floormod,   ///< The cell is h mod m for a signed h, as with Python's % and Java's floorMod.
};

Reduction parse_reduction(const std::string& name);
/// Reads "u32" or "u64", and returns the value for CheckRequest::raw_bits.
std::uint64_t parse_raw_bits(const std::string& name);

struct CheckRequest {
  std::uint64_t cells = 0;
  Reduction reduction = Reduction::mod;
  /// This is the width of a hash. If it is 0, the width is that in which a file writes every value,
  /// or else the least of 32, 64, 96, ... that holds all values. Negative values are taken as two's
  /// complements of this width.
  std::uint64_t bits = 0;
  double alpha = 1e-4;
  // The next five fields say how a file is read.
  /// The column of the hashes is given by its name in a header, by its key, or by its number from
  /// 1. With "-1" it is the last field of each line.
  std::string column{};
  std::uint64_t base = 0;      ///< The base is 2, 10 or 16. With 0 it is inferred from the file.
  std::uint64_t skip = 0;      ///< So many lines at the start of the file are left out.
  std::uint64_t raw_bits = 0;  ///< This is 32 or 64 if the file holds bare little-endian words.
  bool all_fields = false;     ///< If this is set, every field of every row is a hash.
  /// The items are inserted in the order in which they are given, under this policy. It changes the
  /// displacements of single items, but neither their total nor the verdict.
  Policy policy = Policy::fcfs;
};

struct HashCheck {
  CheckRequest request;  ///< The request has the bits and the base that were used.
  std::uint64_t items = 0;
  std::uint64_t displacement = 0;
  double expected = 0;
  double standard_deviation = 0;
  double z_score = 0;
  /// This is the chance that random hashes give at least the observed total displacement. If
  /// `p_is_bound` is set, it is an upper bound on that chance.
  double p_value = 1;
  bool p_is_bound = false;
  double successful_probes = 0;
  double expected_successful_probes = 0;
  double unsuccessful_probes = 0;
  double expected_unsuccessful_probes = 0;
  std::uint64_t longest_cluster = 0;
  std::uint64_t repeated = 0;  ///< So many items have the same hash value as an earlier item.
  bool rejected = false;       ///< This is set if the p-value is below alpha.
  /// This is set if random hashes give so small a displacement with a chance below alpha.
  bool too_even = false;
  std::string verdict{};
  /// The remarks include all that was skipped or inferred.
  std::vector<std::string> remarks{};
  /// These say how a file was read, for example as "tagged checksums" in "hexadecimal".
  std::string layout{};
  std::string notation{};
  std::uint64_t largest_displacement = 0;
  /// This counts the items by the probes that find them, which are their displacement plus one.
  Histogram probe_lengths{};
  /// These are the chances that random hashes reach the two observed maxima, or 1e-30 if they are
  /// smaller than that. They are NaN where they would take long to compute, and so is the first
  /// under lcfs.
  double largest_displacement_p_value = 1;
  double longest_cluster_p_value = 1;
};

/// Tests the hash values in a file, or in standard input if `path` is "-". If the file cannot be
/// read, this throws InputError with the line and the cause.
HashCheck check_hash_file(const std::string& path, const CheckRequest& request,
                          const RunOptions& options = {});

/// Predicts the time and memory of check_hash_file(). It estimates the number of values from a
/// sample of the file.
Plan plan_hash_check(const std::string& path, const CheckRequest& request,
                     const RunOptions& options = {});

/// Tests hash values in memory. If `is_signed` is set, the words are 64-bit two's complements.
HashCheck check_hashes(const std::vector<std::uint64_t>& hashes, const CheckRequest& request,
                       bool is_signed = false, const RunOptions& options = {});

void write_hash_check(const HashCheck& check, const Output& output);

#pragma GCC visibility pop
}  // namespace linprobe
