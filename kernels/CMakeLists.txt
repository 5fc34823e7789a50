add_library(linprobe_kernels OBJECT)
linprobe_add_folders(linprobe_kernels core/tables core/trials cpu cpu/tables cpu/trials)
target_include_directories(linprobe_kernels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(linprobe_kernels PUBLIC linprobe_hwy OpenMP::OpenMP_CXX)
if(LINPROBE_HAVE_CUDA)
  target_sources(linprobe_kernels PRIVATE cuda/cuda_backend.cpp cuda/stream.cpp)
  linprobe_add_folders(linprobe_kernels cuda/tables cuda/trials)
endif()
# Files that Highway compiles once for each target include themselves, so they stand alone.
linprobe_build_by_folder(linprobe_kernels cpu/complex.cpp cpu/tilted.cpp cpu/tables/crt.cpp
  cpu/tables/table.cpp cpu/trials/details.cpp cpu/trials/trials.cpp)

if(NOT LINPROBE_HAVE_CUDA)
  target_sources(linprobe_kernels PRIVATE cuda/absent.cpp)
  return()
endif()

target_include_directories(linprobe_kernels SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
set_target_properties(linprobe_kernels PROPERTIES CUDA_STANDARD 20 CUDA_RUNTIME_LIBRARY None)
# The kernels are tuned to keep everything in registers under CUDA 13. CUDA 12 spills a word in some
# of them, which costs a little speed and is no reason for a warning.
set(cuda_flags "")
if(CMAKE_CUDA_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  set(cuda_flags -Xptxas=--warn-on-spills,--warn-on-local-memory-usage)
endif()
if(LINPROBE_WERROR)
  list(APPEND cuda_flags --Werror=all-warnings -Xptxas=--warning-as-error)
endif()

if(CMAKE_CUDA_ARCHITECTURES)
  string(REPLACE ";" " " architectures "${CMAKE_CUDA_ARCHITECTURES}")
else()
  # All machine code is made from one PTX, which is embedded too and serves every other GPU. It is
  # that of the oldest architecture that the toolkit has from sm_70 on. Machine code also runs on
  # the later minor versions of its generation, so "all" needs only these.
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE listed)
  string(REGEX MATCHALL "sm_(7[05]|8[069]|90|1[0-9]0)" codes "${listed}")
  list(REMOVE_DUPLICATES codes)
  list(SORT codes COMPARE NATURAL)
  list(GET codes 0 oldest)
  string(REPLACE sm_ compute_ ptx ${oldest})
  if(NOT LINPROBE_GPUS STREQUAL "all")
    string(REGEX REPLACE "[ ,;]+" "|" wanted "${LINPROBE_GPUS}")
    string(REGEX MATCHALL "sm_[0-9]+" codes "${listed}")
    list(REMOVE_DUPLICATES codes)
    list(FILTER codes INCLUDE REGEX "^sm_(${wanted})$")
  endif()
  foreach(code IN LISTS codes ptx)
    list(APPEND cuda_flags --gpu-code=${code})
  endforeach()
  list(APPEND cuda_flags --gpu-architecture=${ptx} -Wno-deprecated-gpu-targets)
  string(JOIN " " architectures ${codes} "and PTX")
  string(REGEX REPLACE "^and " "" architectures "${architectures}")
endif()
target_compile_options(linprobe_kernels PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${cuda_flags}>")
set_source_files_properties(cuda/cuda_backend.cpp PROPERTIES
  COMPILE_DEFINITIONS LINPROBE_CUDA_ARCHITECTURES="${architectures}")
