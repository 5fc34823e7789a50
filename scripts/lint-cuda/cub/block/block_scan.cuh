// See ../../intrinsics.cuh.
#pragma once

namespace cub {

enum BlockScanAlgorithm { BLOCK_SCAN_WARP_SCANS };

template <class T, int threads, BlockScanAlgorithm>
struct BlockScan {
  struct TempStorage {};
  __device__ explicit BlockScan(TempStorage& /*storage*/) {}
  template <class Join>
  __device__ void ExclusiveScan(T item, T& before, T identity, Join join, T& whole) {
    before = whole = join(identity, item);
  }
};

}  // namespace cub
