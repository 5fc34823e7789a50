// What the tests share: running a check on every back end, scratch folders, and the messages of
// errors.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <system_error>

#include "base/context.hpp"
#include "cpu/cpu_backend.hpp"
#include "cuda/cuda_backend.hpp"

namespace linprobe::testing {

inline const kernels::StopFlag& never = kernels::never_stop;

/// Scales the number of cases of every randomised test by LINPROBE_TEST_SCALE.
inline int cases(int usual) {
  const char* scale = std::getenv("LINPROBE_TEST_SCALE");
  return scale == nullptr ? usual : 1 + static_cast<int>(usual * std::strtod(scale, nullptr));
}

/// Tells whether this run skips the CPU. The run on the virtual GPU does, because the ordinary run
/// has tested the CPU already.
inline bool tests_gpus_alone() {
  const char* wanted = std::getenv("LINPROBE_TEST_BACKENDS");
  return wanted != nullptr && std::string(wanted) == "gpu";
}

/// Runs `check` on each GPU, real or virtual.
inline void on_every_gpu(const kernels::gpu::Allowance& allowance,
                         const std::function<void(kernels::Backend&)>& check) {
  const kernels::gpu::Survey survey = kernels::gpu::survey();
  if (tests_gpus_alone()) {
    ASSERT_EQ(survey.obstacle, "");
  }
  for (const kernels::gpu::Gpu& gpu : survey.gpus) {
    SCOPED_TRACE(gpu.name);
    check(*kernels::gpu::make_backend(gpu, allowance));
  }
}

/// Runs `check` on each CPU instruction set and on each GPU.
inline void on_every_backend(const std::function<void(kernels::Backend&)>& check) {
  const std::vector<std::string> sets = kernels::cpu::instruction_sets();
  for (auto set = sets.rbegin(); set != sets.rend() && !tests_gpus_alone(); ++set) {
    SCOPED_TRACE(*set);
    ASSERT_TRUE(kernels::cpu::use_instruction_set(*set));
    ASSERT_EQ(kernels::cpu::current_instruction_set(), *set);
    check(*kernels::cpu::make_backend(*set == sets.front() ? 3 : 1));
  }
  on_every_gpu({}, check);
}

/// The fixture of tests that need a GPU.
class Gpu : public ::testing::Test {
  void SetUp() override {
    const std::string obstacle = kernels::gpu::survey().obstacle;
    if (!obstacle.empty() && !tests_gpus_alone()) GTEST_SKIP() << obstacle;
  }
};

class ScratchFolder {
 public:
  ScratchFolder() : path_(::testing::TempDir() + "linprobe-XXXXXX") {
    if (::mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string operator/(const std::string& name) const { return path_ + "/" + name; }
  [[nodiscard]] bool is_empty() const { return std::filesystem::is_empty(path_); }

  [[nodiscard]] std::string file(const std::string& name, const std::string& contents) const {
    std::ofstream(*this / name, std::ios::binary) << contents;
    return *this / name;
  }

 private:
  std::string path_;
};

/// Runs `action`, which should throw an Expected, and returns that error's message.
template <class Expected>
std::string message_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Expected& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

}  // namespace linprobe::testing

#define EXPECT_CONTAINS(text, part) EXPECT_PRED_FORMAT2(::testing::IsSubstring, part, text)
