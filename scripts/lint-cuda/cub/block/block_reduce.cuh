// See ../../intrinsics.cuh.
#pragma once

namespace cub {

template <class T, int threads>
struct BlockReduce {
  struct TempStorage {};
  __device__ explicit BlockReduce(TempStorage& /*storage*/) {}
  __device__ T Sum(T term) { return term; }
  template <class Join>
  __device__ T Reduce(T term, Join join) {
    return join(term, term);
  }
};

}  // namespace cub
