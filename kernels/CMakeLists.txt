add_library(linprobe_kernels OBJECT
  core/point_work.cpp
  core/prime_tables.cpp
  core/primes.cpp
  core/table_shape.cpp
  cpu/complex.cpp
  cpu/cpu_backend.cpp
  cpu/crt.cpp
  cpu/literal.cpp
  cpu/table.cpp
  cpu/trials.cpp)
target_include_directories(linprobe_kernels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(linprobe_kernels PUBLIC linprobe_hwy OpenMP::OpenMP_CXX)
# Files that Highway compiles once for each target include themselves, so they stand alone.
linprobe_build_by_folder(linprobe_kernels cpu/complex.cpp cpu/crt.cpp cpu/table.cpp cpu/trials.cpp)

if(NOT LINPROBE_HAVE_CUDA)
  target_sources(linprobe_kernels PRIVATE cuda/absent.cpp)
  return()
endif()

target_sources(linprobe_kernels PRIVATE cuda/cuda_backend.cu)
# The static runtime loads the driver only when asked, so one binary starts with and without one.
target_link_libraries(linprobe_kernels PUBLIC CUDA::cudart_static)
set_target_properties(linprobe_kernels PROPERTIES CUDA_STANDARD 20 CUDA_RUNTIME_LIBRARY None)
set(cuda_flags -Xptxas=--warn-on-spills)
if(LINPROBE_WERROR)
  list(APPEND cuda_flags --Werror=all-warnings -Xptxas=--warning-as-error)
endif()

if(CMAKE_CUDA_ARCHITECTURES)
  string(REPLACE ";" " " architectures "${CMAKE_CUDA_ARCHITECTURES}")
else()
  # Every architecture of the toolkit from sm_75 on, from one PTX that is embedded too. A cubin
  # also runs on the later minor versions of its generation.
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE listed)
  string(REGEX MATCHALL "sm_(75|8[069]|90|1[0-9]0)" codes "${listed}")
  list(REMOVE_DUPLICATES codes)
  list(SORT codes COMPARE NATURAL)
  foreach(code IN LISTS codes ITEMS compute_75)
    list(APPEND cuda_flags --gpu-code=${code})
  endforeach()
  list(APPEND cuda_flags --gpu-architecture=compute_75)
  string(REPLACE ";" " " architectures "${codes} and PTX")
endif()
target_compile_options(linprobe_kernels PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${cuda_flags}>")
set_source_files_properties(cuda/cuda_backend.cu PROPERTIES
  COMPILE_DEFINITIONS LINPROBE_CUDA_ARCHITECTURES="${architectures}")
