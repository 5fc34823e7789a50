// The advice for a machine whose GPU this build cannot use.
#include "cuda/diagnosis.hpp"

#include <string>

#include "support/fixtures.hpp"

namespace linprobe::testing {
namespace {

using kernels::gpu::diagnose;
using kernels::gpu::missing_architecture;

TEST(Diagnosis, NamesTheCauseOfAMissingDevice) {
  EXPECT_CONTAINS(diagnose({0, 13000, true, false, "35"}), "no NVIDIA driver");
  EXPECT_CONTAINS(diagnose({13000, 13000, false, true, "100"}), "no CUDA device");
  EXPECT_EQ(diagnose({13000, 13000, false, false, ""}), "");
}

TEST(Diagnosis, OffersAnOlderToolkitOnlyIfThatHelps) {
  const std::string for_driver_550 = diagnose({12040, 13000, true, false, "35"});
  EXPECT_CONTAINS(for_driver_550, "too old: it supports CUDA 12.4");
  EXPECT_CONTAINS(for_driver_550, "rebuild with CUDA 12");
  EXPECT_TRUE(diagnose({11040, 13000, true, false, "35"}).ends_with("update the driver"));
}

TEST(Diagnosis, NamesOnlyAnArchitectureThatTheToolkitAccepts) {
  EXPECT_CONTAINS(missing_architecture(86, 13000), "CMAKE_CUDA_ARCHITECTURES=86");
  EXPECT_CONTAINS(missing_architecture(70, 12090), "CMAKE_CUDA_ARCHITECTURES=70");
  EXPECT_CONTAINS(missing_architecture(70, 13000), "rebuild with CUDA 12");
  EXPECT_EQ(missing_architecture(70, 13000).find("ARCHITECTURES"), std::string::npos);
  EXPECT_EQ(missing_architecture(61, 12090).find("rebuild"), std::string::npos);
}

}  // namespace
}  // namespace linprobe::testing
