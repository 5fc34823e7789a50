# Enables CUDA as LINPROBE_CUDA asks, and sets LINPROBE_HAVE_CUDA.
include(${CMAKE_CURRENT_LIST_DIR}/try_nvcc.cmake)

# Sets `nvcc` to the compiler that the user has named, or that scripts/setup.sh has chosen, or that
# is in a usual place. Only the user's choice is kept between runs, so that a toolkit which appears
# later is noticed.
function(linprobe_find_nvcc)
  set(choice ${PROJECT_SOURCE_DIR}/build/cuda/nvcc)
  if(CMAKE_CUDA_COMPILER AND NOT CMAKE_CUDA_COMPILER STREQUAL "${LINPROBE_FOUND_NVCC}")
    set(nvcc ${CMAKE_CUDA_COMPILER} PARENT_SCOPE)
    return()
  elseif(DEFINED ENV{CUDACXX})
    separate_arguments(found NATIVE_COMMAND "$ENV{CUDACXX}")
  elseif(EXISTS ${choice} AND NOT CUDAToolkit_ROOT AND NOT DEFINED ENV{CUDAToolkit_ROOT})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${choice})
    file(STRINGS ${choice} found)
    if(NOT EXISTS "${found}")
      unset(found)
    endif()
  endif()
  if(NOT found)
    find_program(found nvcc NO_CACHE HINTS ${CUDAToolkit_ROOT} ENV CUDAToolkit_ROOT ENV PATH
      ENV CUDA_PATH PATHS /usr/local/cuda PATH_SUFFIXES bin)
  endif()
  set(nvcc ${found} PARENT_SCOPE)
  if(LINPROBE_FOUND_NVCC AND NOT LINPROBE_FOUND_NVCC IN_LIST found)
    linprobe_forget_toolkit()
  endif()
endfunction()

# Drops all that CMake has learnt about a toolkit. If CMake saw the compiler change, it would
# delete its whole cache, with the user's options.
function(linprobe_forget_toolkit)
  get_cmake_property(entries CACHE_VARIABLES)
  list(FILTER entries INCLUDE REGEX
    "^(CUDA_|CUDAToolkit_|_cmake_CUDAToolkit|CMAKE_CUDA_COMPILER$|LINPROBE_FOUND_NVCC$)")
  list(REMOVE_ITEM entries CUDAToolkit_ROOT)
  foreach(entry IN LISTS entries)
    unset(${entry} CACHE)
  endforeach()
  file(REMOVE ${CMAKE_BINARY_DIR}/CMakeFiles/${CMAKE_VERSION}/CMakeCUDACompiler.cmake)
endfunction()

set(LINPROBE_HAVE_CUDA OFF)
if(LINPROBE_CUDA STREQUAL "OFF")
  return()
endif()

if(NOT CMAKE_CUDA_COMPILER_LOADED)  # Otherwise a parent project has chosen the compiler.
  linprobe_find_nvcc()
  set(host ${CMAKE_CXX_COMPILER})
  if(DEFINED ENV{CUDAHOSTCXX})
    set(host $ENV{CUDAHOSTCXX})
  elseif(CMAKE_CUDA_HOST_COMPILER)
    set(host ${CMAKE_CUDA_HOST_COMPILER})
  endif()
  set(nvcc_obstacle "no CUDA toolkit was found")
  if(nvcc)
    linprobe_try_nvcc("${nvcc}" ${host} ${PROJECT_BINARY_DIR}/CMakeFiles)
  endif()
  if(nvcc_obstacle AND NOT LINPROBE_CUDA STREQUAL "AUTO")
    message(FATAL_ERROR "LINPROBE_CUDA is on, but ${nvcc_obstacle}")
  elseif(nvcc_obstacle)
    message(NOTICE "linprobe: building for the CPU alone, since ${nvcc_obstacle}")
    return()
  endif()

  set(CMAKE_CUDA_HOST_COMPILER ${nvcc_host})
  if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
    set(CMAKE_CUDA_COMPILER ${nvcc} CACHE FILEPATH "The CUDA compiler")
    set(LINPROBE_FOUND_NVCC ${nvcc} CACHE INTERNAL "The CUDA compiler, if the user named none")
  endif()
  if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    set(CMAKE_CUDA_ARCHITECTURES OFF)  # kernels/CMakeLists.txt then follows LINPROBE_GPUS.
  endif()
  # NVIDIA's packages on PyPI keep their libraries in lib, where nvcc looks for lib64.
  list(GET nvcc 0 toolkit)
  cmake_path(SET toolkit NORMALIZE ${toolkit}/../..)
  set(ENV{LIBRARY_PATH} "$ENV{LIBRARY_PATH}:${toolkit}/lib")
endif()

enable_language(CUDA)
set(LINPROBE_HAVE_CUDA ON)
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)  # CMake knows this flag only from 3.25.2 on.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()

# FindCUDAToolkit insists on a libcudart.so, which those packages lack. Only the static one is used.
find_library(CUDA_CUDART NAMES cudart cudart_static NAMES_PER_DIR NO_DEFAULT_PATH
  HINTS ${CMAKE_CUDA_COMPILER_TOOLKIT_ROOT}/lib)
find_package(CUDAToolkit 12.0 REQUIRED)
# The C++ compiler links everything, and must not be given the C library of nvcc's host compiler.
set(CMAKE_CUDA_IMPLICIT_LINK_DIRECTORIES "")
set(CMAKE_CUDA_IMPLICIT_LINK_LIBRARIES "")
