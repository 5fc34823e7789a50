// Declares what the kernels use of CUDA, for clang-tidy, which cannot parse the toolkit's headers.
#pragma once

#include <cmath>

#define __host__ __attribute__((host))
#define __device__ __attribute__((device))
#define __global__ __attribute__((global))
#define __shared__ __attribute__((shared))
#define __forceinline__ inline
#define __grid_constant__
#define __launch_bounds__(...) __attribute__((launch_bounds(__VA_ARGS__)))

// The host's part of the runtime does parse. This keeps it from defining those words again.
#define __HOST_DEFINES_H__
#define __device_builtin__
#define __cudart_builtin__
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __builtin_align__(bytes) __align__(bytes)
#define CUDARTAPI
#define CUDARTAPI_CDECL
#include <cuda_runtime_api.h>
#define __CUDACC__

extern "C" unsigned __cudaPushCallConfiguration(dim3, dim3, size_t = 0, cudaStream_t = nullptr);
extern "C" unsigned cudaConfigureCall(dim3, dim3, size_t = 0, cudaStream_t = nullptr);
template <class T>
cudaError_t cudaMalloc(T** pointer, size_t bytes) {
  return cudaMalloc(reinterpret_cast<void**>(pointer), bytes);
}
template <class Kernel>
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes*, Kernel*);
template <class Kernel>
cudaError_t cudaFuncSetAttribute(Kernel*, cudaFuncAttribute, int);

extern const __device__ uint3 threadIdx, blockIdx, blockDim, gridDim;
__device__ void __syncthreads();
__device__ void __syncwarp();
__device__ int __any_sync(unsigned mask, int predicate);
template <class T>
__device__ T __shfl_xor_sync(unsigned, T, int);
__device__ size_t __cvta_generic_to_shared(const void*);
__device__ unsigned __umulhi(unsigned, unsigned);
__device__ unsigned __brev(unsigned);
__device__ int __clz(unsigned);
__device__ int __dp4a(int, int, int);
__device__ unsigned __funnelshift_l(unsigned, unsigned, unsigned);
template <class T>
__device__ T __ldg(const T*);
template <class A, class B>
__device__ decltype(A() + B()) min(A, B);
template <class A, class B>
__device__ decltype(A() + B()) max(A, B);
template <class T, class Value>
__device__ T atomicAdd(T*, Value);
template <class T, class Value>
__device__ T atomicMax(T*, Value);
template <class T, class Value>
__device__ T atomicExch(T*, Value);
template <class T, class Value>
__device__ T atomicCAS(T*, T, Value);

// Clang's own wrapper of <new>, which -nocudainc leaves out, has this.
__device__ void* operator new(__SIZE_TYPE__ size, void* place) noexcept;
