// Runs the warps of a launch. When the lanes of a warp part at a branch, one side runs after the
// other, and they meet again at the branch's immediate post-dominator.
#include "virtual_gpu/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace linprobe::virtual_gpu {
namespace {

u32 coordinate(u64 index, const Extent& extent, int axis) {
  for (int i = 0; i < axis; ++i) index /= extent[i];
  return index % extent[axis];
}

/// Returns a special register of one thread. %ctaid differs from block to block, so it is 0 here,
/// and start_block() sets it.
u32 thread_register(const std::string& name, const Launch& launch, u32 thread) {
  const int axis = name.back() - 'x';
  const u32 own_bit = 1U << thread % warp_size;
  if (name.starts_with("%tid.")) return coordinate(thread, launch.threads, axis);
  if (name.starts_with("%ntid.")) return launch.threads.at(axis);
  if (name.starts_with("%nctaid.")) return launch.blocks.at(axis);
  if (name.starts_with("%ctaid.")) return 0;
  if (name == "%laneid") return thread % warp_size;
  if (name == "%lanemask_lt") return own_bit - 1;
  if (name == "%lanemask_le") return 2 * own_bit - 1;
  if (name == "%lanemask_ge") return 0 - own_bit;
  if (name == "%lanemask_gt") return 0 - 2 * own_bit;
  throw Unsupported("the special register " + name);
}

class Grid {
 public:
  Grid(const Program& program, const Launch& launch, const GlobalMemory& memory)
      : program_(program),
        launch_(launch),
        memories_{
            memory,
            launch.device,
            {program.static_shared_bytes + launch.dynamic_shared_bytes, program.shared_granule},
            launch.parameters,
            program.local_bytes,
            {}},
        executions_(program.code.size()) {
    for (int i = 0; u64(i) * warp_size < volume(launch.threads); ++i) add_warp(i);
    paths_.resize(warps_.size());
  }

  LaunchCost run() {
    for (u64 block = 0; block < volume(launch_.blocks); ++block) run_block(block);
    return {std::move(executions_), memories_.traffic, volume(launch_.blocks)};
  }

 private:
  /// Some lanes of a warp that run together, from the instruction `next` until they reach `rejoin`.
  struct Path {
    int next;
    int rejoin;
    u32 lanes;
  };
  static constexpr int ended = -1;

  void add_warp(int index) {
    Warp& warp = warps_.emplace_back(Warp{memories_, index, {}, {}});
    warp.registers.resize(program_.register_bytes / sizeof(Warp::CacheLine));
    warp.local.resize(std::size_t{warp_size} * program_.local_bytes);
    for (const auto& [slot, value, wide] : program_.constants) {
      if (wide) {
        std::fill_n(warp.at<u64>(slot), warp_size, value);
      } else {
        std::fill_n(warp.at<u32>(slot), warp_size, static_cast<u32>(value));
      }
    }
    for (const auto& [name, slot] : program_.special_registers) {
      for (int lane = 0; lane < warp_size; ++lane)
        warp.at<u32>(slot)[lane] = thread_register(name, launch_, index * warp_size + lane);
    }
  }

  void start_block(u64 block) {
    memories_.shared.start_block();
    for (Warp& warp : warps_) {
      const u64 threads = volume(launch_.threads) - u64(warp.index) * warp_size;
      warp.alive = threads >= warp_size ? all_lanes : (1U << threads) - 1;
      paths_[warp.index] = {{0, static_cast<int>(program_.code.size()), warp.alive}};
    }
    for (const auto& [name, slot] : program_.special_registers) {
      if (!name.starts_with("%ctaid.")) continue;
      const u32 value = coordinate(block, launch_.blocks, name.back() - 'x');
      for (Warp& warp : warps_) std::fill_n(warp.at<u32>(slot), warp_size, value);
    }
  }

  void run_block(u64 block) {
    start_block(block);
    for (int barrier = 0; barrier != ended; memories_.shared.synchronize_block()) {
      barrier = ended;
      for (Warp& warp : warps_) {
        try {
          const int reached = run_warp(warp);
          if (reached != ended && barrier != ended && reached != barrier)
            throw Finding("divergence: warps wait at different barriers");
          if (reached != ended) barrier = reached;
        } catch (const Finding& finding) {
          throw Finding(fmt::format("{} (block {}, warp {}, line {} of the PTX)", finding.what(),
                                    block, warp.index, program_.lines[current_]));
        }
      }
    }
  }

  /// Runs a warp until it waits at a barrier, and returns that instruction's index, or `ended`.
  int run_warp(Warp& warp) {
    std::vector<Path>& paths = paths_[warp.index];
    while (!paths.empty()) {
      Path& path = paths.back();
      path.lanes &= warp.alive;
      const u32 lanes = run_straight(warp, path);
      if (path.next == path.rejoin || path.lanes == 0) {
        paths.pop_back();
        continue;
      }
      const Instruction& instruction = program_.code[path.next++];
      if (instruction.flow == Instruction::Flow::barrier) {
        if (lanes != warp.alive) throw Finding("divergence: only some lanes are at a barrier");
        return path.next - 1;
      }
      if (instruction.flow == Instruction::Flow::exit) {
        warp.alive &= ~lanes;
      } else {
        take_branch(warp, instruction, lanes);
      }
    }
    return ended;
  }

  /// Runs until the path ends, or some of its lanes branch, exit or wait. Returns those lanes.
  [[gnu::noinline]] u32 run_straight(Warp& warp, Path& path) {
    const Instruction* code = program_.code.data();
    u64* executions = executions_.data();
    const auto [start, rejoin, present] = path;
    u32 lanes = 0;
    int next = start;
    for (const int end = present == 0 ? start : rejoin; next != end; ++next) {
      const Instruction& instruction = code[next];
      current_ = next;
      ++executions[next];
      if (instruction.guard == no_slot && instruction.run != nullptr) [[likely]] {
        instruction.run(instruction, warp, present);
        continue;
      }
      lanes = present;
      if (instruction.guard != no_slot)
        lanes &= warp.lanes_where(instruction.guard) ^ (instruction.guard_negated ? all_lanes : 0);
      if (lanes == 0) continue;
      if (instruction.run == nullptr) break;
      instruction.run(instruction, warp, lanes);
    }
    path.next = next;
    return lanes;
  }

  void take_branch(Warp& warp, const Instruction& branch, u32 lanes) {
    std::vector<Path>& paths = paths_[warp.index];
    const Path fallen{paths.back().next, branch.rejoin, paths.back().lanes & ~lanes};
    if (fallen.lanes == 0) {
      paths.back().next = branch.target;
    } else if (is_exit(branch.target)) {  // No barrier or shuffle waits for these lanes.
      ++executions_[branch.target];
      warp.alive &= ~lanes;
    } else if (is_exit(fallen.next)) {
      ++executions_[fallen.next];
      warp.alive &= ~fallen.lanes;
      paths.back().next = branch.target;
    } else {
      paths.back().next = branch.rejoin;
      if (paths.back().rejoin == branch.rejoin) paths.pop_back();
      paths.push_back(fallen);
      paths.push_back({branch.target, branch.rejoin, lanes});
    }
  }

  [[nodiscard]] bool is_exit(int index) const {
    const Instruction& instruction = program_.code.at(index);
    return instruction.flow == Instruction::Flow::exit && instruction.guard == no_slot;
  }

  const Program& program_;
  const Launch& launch_;
  Memories memories_;
  std::vector<u64> executions_;
  std::vector<Warp> warps_;
  std::vector<std::vector<Path>> paths_;  ///< Each warp has a stack of paths, whose top one runs.
  int current_ = 0;
};

}  // namespace

LaunchCost run_grid(const Program& program, const Launch& launch, const GlobalMemory& memory) {
  return Grid(program, launch, memory).run();
}

}  // namespace linprobe::virtual_gpu
