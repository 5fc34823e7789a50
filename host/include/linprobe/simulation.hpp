// Estimates the distribution of the total displacement by random trials, for a table of any size.
#pragma once

#include <linprobe/common.hpp>

namespace linprobe {
#pragma GCC visibility push(default)

enum class Engine {
  fast,  ///< This engine counts the items of each cell and scans the counts, in linear time.
  /// This engine inserts each item by probing. It gives the same totals and details as `fast`.
  literal,
  /// This engine gives the totals of `fast`, but for details under fcfs and lcfs it holds no
  /// shuffle of all items. It inserts the items of a large table in another random order, and so
  /// gives single items other displacements.
  stream,
  /// This engine draws the number of items in each cell, which is quicker than hashing them. A seed
  /// gives it other totals than the rest. It takes no details or buckets, and no table with more
  /// than 32 cells for each item.
  counts,
};

/// Reads "fast", "literal", "stream" or "counts".
Engine parse_engine(const std::string& name);

struct SimulationRequest {
  Problem problem;
  std::uint64_t trials = 0;
  /// The result depends on nothing but the request. If there is no seed, it is taken from the work
  /// folder, or else one is drawn and reported.
  std::optional<std::uint64_t> seed{};
  Engine engine = Engine::fast;
  Policy policy = Policy::fcfs;
  bool details =
      /// This also records single items and clusters. The result then names the engine `literal` or
      /// `stream`, whichever has the order of items that was followed.
      false;
  bool compare = false;  ///< This adds a chi-square test against the true distribution.
  /// The table probes this many cells at a time, and its cells must be a multiple of it. An item
  /// hashes to a bucket and takes the first one with room. Displacements, probes and clusters are
  /// then counted in buckets. Above 1, this rules out `compare`, and `details` are only for fcfs.
  std::optional<std::uint64_t> bucket{};
};

struct GoodnessOfFit {
  /// This is "exact" if the reference was the exact table, and "dist" if it was the distribution in
  /// floating point.
  std::string against;
  double chi_square = 0;
  std::uint64_t degrees_of_freedom = 0;
  double p_value = 1;  ///< The p-value is NaN if there is no degree of freedom, and so no test.
};

/// This sets the statistics of one histogram of the details beside those of its true law, as
/// probe_laws() gives it. A value that is not known is NaN or empty.
struct FigureStatistics {
  std::string name;  ///< This is the name of the histogram in SimulationDetails.
  double mean = 0;
  /// This is the variance of the values seen, without a correction for bias.
  double variance = 0;
  std::vector<std::uint64_t> quantiles{};  ///< The levels are 0.5, 0.99 and 0.999.
  std::uint64_t maximum = 0;
  double exact_mean = 0;
  double exact_variance = 0;
  std::vector<std::uint64_t> exact_quantiles{};
};

struct SimulationDetails {
  Histogram item_displacement;
  Histogram largest_displacement;
  Histogram cluster_length;
  /// Entry k counts the starting cells, over all trials, from which a search for an absent key
  /// takes k probes. The empty cell that ends it is a probe, and a full table takes m.
  std::vector<Integer> unsuccessful_probes;
  /// This is empty for a long job whose work folder has parts from version 1.0, which did not
  /// record the longest cluster.
  Histogram longest_cluster{};
  /// Under Robin Hood, this is like `unsuccessful_probes` for a search that also stops at a
  /// resident that is nearer to its own home cell than the search is to its start.
  std::vector<Integer> early_stop_probes{};
  std::vector<FigureStatistics> statistics{};
};

/// These are mean numbers of buckets that a search reads. Simulation::successful_probes is the
/// sample's mean for a hit.
struct BucketProbes {
  double exact_successful = 0;
  /// This is the sample's mean for a miss, over all starting buckets of all trials. A miss reads up
  /// to and including the first bucket with room, or all buckets of a full table.
  double unsuccessful = 0;
  double exact_unsuccessful = 0;
};

/// Statistics that the sample cannot give, such as the variance of one trial, are NaN.
struct Simulation {
  SimulationRequest request;  ///< The request has the seed that was used.
  /// This counts the trials by their total displacement, and a bin's value is its least
  /// displacement. The width of the bins is the least power of two that needs at most 1e6 of them.
  /// The moments come from the displacements themselves, and not from the bins.
  Histogram histogram;
  std::uint64_t bin_width = 1;
  std::uint64_t minimum = 0;
  std::uint64_t maximum = 0;
  double mean = 0;
  double variance = 0;  ///< This is the unbiased estimate.
  double skewness = 0;
  double kurtosis = 0;        ///< The kurtosis of a Gaussian is 3.
  double standard_error = 0;  ///< This is the standard error of the mean.
  double variance_standard_error = 0;
  double exact_mean = 0;  ///< The true mean comes from (5.4).
  /// The true variance comes from (5.5). It is NaN for buckets of several cells.
  double exact_variance = 0;
  /// This is the sample's mean less the true mean, divided by the true standard error, or by the
  /// sample's where the true one is unknown.
  double z_score = 0;
  double successful_probes = 0;  ///< A successful search takes 1 + mean / items probes.
  std::optional<GoodnessOfFit> fit;
  std::optional<SimulationDetails> details;
  /// This is present if the request has a bucket.
  std::optional<BucketProbes> bucket_probes{};
};

/// Runs the trials. The histogram is empty if RunOptions::shard is set, or on a rank other than 0.
Simulation simulate(const SimulationRequest& request, const RunOptions& options = {});

void write_simulation(const Simulation& simulation, const Output& output);

/// Simulates and writes the result, like the two calls above, but refuses a bad output before it
/// does any work.
void write_simulation(const SimulationRequest& request, const Output& output,
                      const RunOptions& options = {});

Plan plan_simulation(const SimulationRequest& request, const Output& output,
                     const RunOptions& options = {});

#pragma GCC visibility pop
}  // namespace linprobe
