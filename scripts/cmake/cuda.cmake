# Enables CUDA as LINPROBE_CUDA asks, and sets LINPROBE_HAVE_CUDA.

# Sets `result` to why nvcc cannot be used, or to nothing. enable_language() would stop the run.
function(linprobe_cuda_obstacle result)
  if(NOT CUDAToolkit_FOUND OR NOT CUDAToolkit_NVCC_EXECUTABLE)
    set(${result} "no CUDA toolkit from 12.0 on was found" PARENT_SCOPE)
    return()
  endif()
  set(${result} "" PARENT_SCOPE)
  if(CMAKE_CUDA_COMPILER_LOADED)  # A parent project has enabled it.
    return()
  endif()
  set(nvcc ${CUDAToolkit_NVCC_EXECUTABLE})
  if(CMAKE_CUDA_COMPILER)
    set(nvcc ${CMAKE_CUDA_COMPILER})
  elseif(DEFINED ENV{CUDACXX})
    separate_arguments(nvcc NATIVE_COMMAND "$ENV{CUDACXX}")
  endif()
  separate_arguments(flags NATIVE_COMMAND "$ENV{CUDAFLAGS} ${CMAKE_CUDA_FLAGS}")
  set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/cuda_probe.cu)
  file(WRITE ${probe} "#include <span>\n__global__ void probe() {}\n")
  execute_process(
    COMMAND ${nvcc} ${flags} -ccbin=${CMAKE_CUDA_HOST_COMPILER} -std=c++20 -ptx ${probe} -o ${probe}.ptx
    RESULT_VARIABLE status OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(NOT status EQUAL 0)
    string(REGEX MATCH "(#error|error|fatal)[^\n]*" cause "${output}")
    set(${result} "nvcc does not work with ${CMAKE_CUDA_HOST_COMPILER} (${cause}). \
Name a compiler that it supports with -DCMAKE_CUDA_HOST_COMPILER=PATH" PARENT_SCOPE)
  endif()
endfunction()

set(LINPROBE_HAVE_CUDA OFF)
if(LINPROBE_CUDA STREQUAL "OFF")
  return()
endif()

find_package(CUDAToolkit 12.0 QUIET)
# Objects of two compilers may disagree about the standard library.
if(DEFINED ENV{CUDAHOSTCXX})
  set(CMAKE_CUDA_HOST_COMPILER $ENV{CUDAHOSTCXX})
elseif(NOT CMAKE_CUDA_HOST_COMPILER)
  set(CMAKE_CUDA_HOST_COMPILER ${CMAKE_CXX_COMPILER})
endif()
linprobe_cuda_obstacle(obstacle)
if(obstacle AND NOT LINPROBE_CUDA STREQUAL "AUTO")
  message(FATAL_ERROR "LINPROBE_CUDA is on, but ${obstacle}")
elseif(obstacle)
  message(NOTICE "linprobe: building for the CPU alone, since ${obstacle}")
  return()
endif()

set(LINPROBE_HAVE_CUDA ON)
if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  set(CMAKE_CUDA_COMPILER ${CUDAToolkit_NVCC_EXECUTABLE} CACHE FILEPATH "The CUDA compiler")
endif()
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES OFF)  # kernels/CMakeLists.txt then chooses by toolkit.
endif()
enable_language(CUDA)
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)  # CMake knows this flag only from 3.25.2 on.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
