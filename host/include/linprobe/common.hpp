// The types that every part of the library shares: problems, errors, outputs and run options.
// docs/definitions.md defines the mathematical terms.
#pragma once

#include <gmpxx.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <iosfwd>
#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace linprobe {
#pragma GCC visibility push(default)

/// Exact results are GMP's integers and fractions, which have no size limit.
using Integer = mpz_class;
using Fraction = mpq_class;

/// The largest table that any function accepts.
inline constexpr std::uint64_t most_cells = 1'000'000'000'000'000'000;

/// A hash table of `cells` cells (m in the formulas), into which `items` items (n) are inserted by
/// linear probing. A valid problem has 1 <= cells <= most_cells and items <= cells.
struct Problem {
  std::uint64_t cells = 0;
  std::uint64_t items = 0;
  /// If this is set, only the hash sequences that leave cell 0 empty are counted, which requires
  /// items < cells. Every count is then (m - n)/m times as large, and no probability changes.
  bool confined = false;

  friend bool operator==(const Problem&, const Problem&) = default;
};

/// A policy decides which item keeps a cell when a newcomer probes a cell that is taken; the other
/// item probes on. Under `fcfs` (first come, first served) the resident stays, under `lcfs` (last
/// come, first served) the newcomer does, and under `robin_hood` the item that is farther from its
/// hash address does. The total displacement is the same under all three.
enum class Policy { fcfs, lcfs, robin_hood };

/// Reads "fcfs", "lcfs" or "robin-hood". Throws InputError for an unknown name.
Policy parse_policy(const std::string& name);

/// One entry of a histogram: `value` was observed `count` times.
struct Bin {
  std::uint64_t value;
  std::uint64_t count;

  friend bool operator==(const Bin&, const Bin&) = default;
};

/// The bins of a histogram are in increasing order of value, and none of them has the count 0.
using Histogram = std::vector<Bin>;

/// The base class of the library's errors. status() is the exit status that the program gives for
/// the error. In messages, the names of arguments and functions stand in backquotes.
class Error : public std::runtime_error {
 public:
  Error(int status, const std::string& message) : std::runtime_error(message), status_(status) {}
  [[nodiscard]] int status() const { return status_; }

 private:
  int status_;
};

/// A valid job could not finish: a device, the memory or the disk failed, or parts of the job are
/// missing from its work folder.
struct RunError : Error {
  explicit RunError(const std::string& message) : Error(1, message) {}
};

/// An argument or an input file is invalid, or the job is past a limit of docs/limits.md.
struct InputError : Error {
  explicit InputError(const std::string& message) : Error(2, message) {}
};

/// A saved table failed its check, because it is wrong or incomplete.
struct CheckError : Error {
  explicit CheckError(const std::string& message) : Error(3, message) {}
};

/// The job ended early because the caller set the flag RunOptions::stop.
struct Interrupted : Error {
  explicit Interrupted(const std::string& message) : Error(75, message) {}
};

/// The output formats, which docs/formats.md describes. `bfile` is the format of the OEIS, and
/// `dot` that of Graphviz. Each kind of result supports only some of them.
enum class Format { text, csv, json, bfile, latex, dot, hdf5 };

/// Says where a result is written, and in which format. A file is written under a temporary name
/// and then renamed, so it appears whole or not at all.
struct Output {
  std::string path{};  ///< The file to write. An empty path means standard output.
  /// If no format is given, the ending of the path chooses one. An unknown ending gives text.
  std::optional<Format> format{};
  /// If a stream is given, it takes the place of the path, and receives the bytes that a file
  /// would.
  std::ostream* stream = nullptr;
  /// If this is set, an exact table is written with its probabilities but without its counts.
  bool no_counts = false;
};

/// Reads the name of a Format, such as "csv". Throws InputError for an unknown name.
Format parse_format(const std::string& name);

/// Returns the format that `output` asks for, either by name or by the ending of its path. Throws
/// InputError if that format is not among `supported`.
Format resolve_format(const Output& output, std::initializer_list<Format> supported);

/// Throws InputError if the output cannot be written. Call it before a long computation.
void require_writable(const Output& output);

/// What RunOptions::progress is told about a running job.
struct Progress {
  std::string stage;  ///< The name of the current stage, such as "merging".
  double fraction;    ///< How much of that stage is done, from 0 to 1.
};

/// Selects one of `count` shares of a job: the work units whose number is `index` modulo `count`.
/// The index starts at 0.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
};

class Cluster;

/// Says how a job is run: on which devices, with which resources, and who hears of its progress.
struct RunOptions {
  /// The devices to use: "auto", "cpu", "cuda" for all GPUs, or "cuda:I,J" for the GPUs I and J.
  std::string device = "auto";
  /// The number of CPU threads. The value 0 takes all the cores that the process may use.
  int threads = 0;
  /// A folder that keeps the result of each finished work unit. The same call with the same folder
  /// resumes the job. If the name is empty, nothing is kept.
  std::string work{};
  /// If a shard is given, the call computes only that share of the job into the work folder.
  /// merge() assembles the result once all shards are there.
  std::optional<Shard> shard{};
  /// The most bytes of memory that the job may take. The value 0 allows all that is free.
  std::uint64_t memory = 0;
  /// This is called on the calling thread several times a second. It may throw to end the job.
  std::function<void(const Progress&)> progress{};
  /// This is called on the calling thread with each remark, such as why no GPU is used.
  std::function<void(const std::string&)> log{};
  /// When this flag becomes true, the job ends and throws Interrupted. Any thread or a signal
  /// handler may set it.
  const std::atomic<bool>* stop = nullptr;
  /// The connection to the other processes that share the job, or null if this process works alone.
  Cluster* cluster = nullptr;
};

/// An estimate of what a job would take, made without running the job. For exact tables and
/// simulations, the time is scaled from a short trial run on the chosen devices.
struct Plan {
  std::string method;   ///< The algorithm, described in words.
  std::string devices;  ///< The devices that would work, described in words.
  double seconds = 0;
  std::uint64_t memory_bytes = 0;
  std::uint64_t output_bytes = 0;
  std::uint64_t work_bytes = 0;  ///< The size that a work folder would reach.
  std::uint64_t units = 0;       ///< The number of work units, or 0 if the job has none.
  /// For an exact table, the share of `seconds` that its assembly takes, which runs on the CPU's
  /// cores whatever the device. The rest is for its primes.
  double assembly_seconds = 0;
};

/// Returns the version of the library, in the form "1.1.0".
std::string version();

/// GMP and FLINT abort the process when memory runs out. After this call they call `handler`
/// instead, everywhere in the process. The handler must end the process or throw. If it throws, the
/// memory that they were working on is leaked.
void on_exhausted_memory(void (*handler)());

/// Reads a whole number that is written as "1000000", "1_000_000", "1e6", "2^20", "2**20" or
/// "1<<20". Otherwise it throws an InputError whose message calls the value `what`.
std::uint64_t parse_size(const std::string& text, const std::string& what);

/// Reads a number such as "3", "-2/7", "0.9", "75%", "1e-4" or "1-1e-9", without rounding.
/// Otherwise it throws an InputError whose message calls the value `what`.
Fraction parse_fraction(const std::string& text, const std::string& what);

/// Reads an amount of memory such as "64M", "1.5GB", "2GiB" or "4096", and returns it in bytes. All
/// units are powers of 1024, as in batch systems. Errors are as for parse_size().
std::uint64_t parse_memory(const std::string& text, const std::string& what);

/// Returns the whole number that is nearest to load times cells; a half is rounded up. Throws
/// InputError unless 0 <= load <= 1.
std::uint64_t items_at_load(std::uint64_t cells, const Fraction& load);

void write_plan(const Plan& plan, const Output& output);

#pragma GCC visibility pop
}  // namespace linprobe
