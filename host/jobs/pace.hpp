// Estimates how far a job has come. A back end says nothing until its unit ends, and one unit may
// take hours, so the time that has passed stands in for the units in flight.
#pragma once

#include "jobs/job.hpp"

namespace linprobe::jobs {

class Pace {
 public:
  /// Announces a long job. Only such a job is timed on its back ends.
  Pace(const Task& task, const std::vector<u64>& units, const Backends& backends,
       const Context& context);

  void start(u64 unit) { in_flight_ += task_.weight(unit); }
  void finish(u64 unit);

  /// Returns the share of the weight that is done. It rises from 0 to 1, and never falls.
  double share_done();

 private:
  const Task& task_;
  double total_ = 0;
  double finished_ = 0;
  double in_flight_ = 0;
  double rate_ = 1;  ///< This is the weight that is expected to finish in a second.
  double shown_ = 0;
  Stopwatch watch_;
};

}  // namespace linprobe::jobs
