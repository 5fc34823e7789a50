# Tries whether an nvcc can compile C++20 here. enable_language() would stop the run if it cannot.
# scripts/choose-cuda.sh runs this file as a script, which then fails if nvcc does:
#   cmake -DNVCC=PATH -DHOST=PATH -DSCRATCH=FOLDER -P try_nvcc.cmake

# Sets `nvcc_host` to a host compiler that works with `nvcc`, or else `nvcc_obstacle` to the reason.
# The first choice is `host`, since objects of two compilers may disagree about the standard
# library. The second is the GCC that conda-forge installs beside its nvcc.
function(linprobe_try_nvcc nvcc host scratch)
  set(probe ${scratch}/probe.cu)
  file(WRITE ${probe} "#include <cmath>\n#include <string>\n#include <vector>\n"
    "#if __CUDACC_VER_MAJOR__ < 12\n#error CUDA 12.0 or later is needed\n#endif\n"
    "__global__ void probe() {}\n")
  separate_arguments(flags NATIVE_COMMAND "$ENV{CUDAFLAGS} ${CMAKE_CUDA_FLAGS}")
  list(GET nvcc 0 program)
  cmake_path(GET program PARENT_PATH tools)
  file(GLOB bundled_hosts ${tools}/*-conda-linux-gnu-g++)
  set(obstacle "")
  foreach(candidate IN LISTS host bundled_hosts)
    execute_process(COMMAND ${nvcc} ${flags} -ccbin=${candidate} -std=c++20 -ptx ${probe} -o ${probe}.ptx
      RESULT_VARIABLE status OUTPUT_VARIABLE output ERROR_VARIABLE output)
    if(status EQUAL 0)
      set(nvcc_host ${candidate} PARENT_SCOPE)
      set(nvcc_obstacle "" PARENT_SCOPE)
      return()
    elseif(NOT obstacle)
      string(REGEX MATCH "(#error|error|fatal)[^\n]*" cause "${output}")
      set(obstacle "${program} does not work with ${host} (${cause}). \
Name a compiler that it supports with -DCMAKE_CUDA_HOST_COMPILER=PATH")
    endif()
  endforeach()
  set(nvcc_obstacle "${obstacle}" PARENT_SCOPE)
endfunction()

if(CMAKE_SCRIPT_MODE_FILE)
  linprobe_try_nvcc(${NVCC} ${HOST} ${SCRATCH})
  if(nvcc_obstacle)
    message(FATAL_ERROR "${nvcc_obstacle}")
  endif()
endif()
