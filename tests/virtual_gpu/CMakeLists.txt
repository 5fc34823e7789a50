include(CheckCXXCompilerFlag)

# The interpreter needs no toolkit, so the build under the sanitizers tests it too.
set(lane_loops accesses.cpp arithmetic.cpp collectives.cpp grid.cpp shared_memory.cpp)
add_library(virtual_gpu_interpreter STATIC
  ${lane_loops} global_memory.cpp program.cpp ptx.cpp rejoin.cpp)
target_include_directories(virtual_gpu_interpreter PUBLIC
  ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/kernels)
target_link_libraries(virtual_gpu_interpreter PUBLIC fmt::fmt)
target_compile_options(virtual_gpu_interpreter PRIVATE
  -fno-strict-aliasing -fopenmp-simd $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
# This tool runs only where it is built, and its speed comes from vectorising the loops over lanes.
check_cxx_compiler_flag("-march=native -mprefer-vector-width=512" LINPROBE_NATIVE_VECTORS)
if(LINPROBE_NATIVE_VECTORS AND NOT LINPROBE_SANITIZE)
  set_source_files_properties(${lane_loops} PROPERTIES
    COMPILE_OPTIONS "-O3;-march=native;-mprefer-vector-width=512")
endif()

add_executable(virtual_gpu_tests findings_test.cpp instructions_test.cpp)
set_target_properties(virtual_gpu_tests PROPERTIES UNITY_BUILD ${LINPROBE_UNITY})
target_compile_options(virtual_gpu_tests PRIVATE -O0)
target_link_libraries(virtual_gpu_tests PRIVATE virtual_gpu_interpreter GTest::gtest_main)
gtest_discover_tests(virtual_gpu_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

if(NOT LINPROBE_HAVE_CUDA)
  return()
endif()

linprobe_find_library(zstd zstd.h zstd)
linprobe_find_library(lz4 lz4.h lz4)
add_library(virtual_gpu_runtime OBJECT
  cost_report.cpp fatbin.cpp machine.cpp modules.cpp runtime_devices.cpp runtime_kernels.cpp
  runtime_memory.cpp settings.cpp)
set_target_properties(virtual_gpu_runtime PROPERTIES UNITY_BUILD ${LINPROBE_UNITY})
target_compile_options(virtual_gpu_runtime PRIVATE -O1)
target_include_directories(virtual_gpu_runtime SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(virtual_gpu_runtime PUBLIC
  virtual_gpu_interpreter linprobe_zstd linprobe_lz4 nlohmann_json::nlohmann_json)

# The product's own objects, linked again. A call that the stand-in lacks stays undefined, and the
# loader names it when it is made.
function(linprobe_link_virtually name original)
  add_executable(${name} $<TARGET_OBJECTS:${original}>)
  linprobe_link_all_objects(${name} virtual_gpu_runtime ${ARGN})
  target_link_options(${name} PRIVATE -pie
    LINKER:-z,lazy,--unresolved-symbols=ignore-all,--export-dynamic-symbol=*cuda*)
endfunction()

get_target_property(program_libraries linprobe_program LINK_LIBRARIES)
list(REMOVE_ITEM program_libraries linprobe linprobe_support)
linprobe_link_virtually(linprobe_virtual_program linprobe_program ${program_libraries})
set_target_properties(linprobe_virtual_program PROPERTIES OUTPUT_NAME linprobe-virtual)
linprobe_link_virtually(linprobe_virtual_tests linprobe_tests GTest::gtest_main)

add_executable(virtual_runtime_tests runtime_test.cu)
set_target_properties(virtual_runtime_tests PROPERTIES
  CUDA_STANDARD 20 CUDA_RUNTIME_LIBRARY None CUDA_ARCHITECTURES 75-virtual)
target_link_libraries(virtual_runtime_tests PRIVATE virtual_gpu_runtime GTest::gtest_main)

add_test(NAME VirtualGpu.Runtime COMMAND virtual_runtime_tests)
set_tests_properties(VirtualGpu.Runtime PROPERTIES ENVIRONMENT
  "VIRTUAL_GPU_DEVICES=sm=75 memory=1M pools=0, sm=90 fail=2, starve=2 flip=1")

add_test(NAME VirtualGpu.TwoGpus COMMAND linprobe_virtual_tests --gtest_filter=TwoGpus.*)
set_tests_properties(VirtualGpu.TwoGpus PROPERTIES
  ENVIRONMENT VIRTUAL_GPU_COUNT=2 FAIL_REGULAR_EXPRESSION SKIPPED)

# One process runs all tests of the kernels, so that its file of costs shows what they reach.
set(costs ${CMAKE_CURRENT_BINARY_DIR}/kernel-tests.json)
add_test(NAME VirtualGpu.Kernels COMMAND linprobe_virtual_tests --gtest_filter=*Kernels.*:Gpu.*)
set_tests_properties(VirtualGpu.Kernels PROPERTIES FIXTURES_SETUP kernel_costs COST 1000
  ENVIRONMENT "LINPROBE_TEST_BACKENDS=gpu;VIRTUAL_GPU_DEVICES=sm=75;VIRTUAL_GPU_COST=${costs}")
add_test(NAME VirtualGpu.Coverage COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/coverage.py ${costs})
set_tests_properties(VirtualGpu.Coverage PROPERTIES FIXTURES_REQUIRED kernel_costs)
if(NOT LINPROBE_WERROR)  # Other toolkits emit other code.
  set_tests_properties(VirtualGpu.Runtime VirtualGpu.TwoGpus VirtualGpu.Kernels VirtualGpu.Coverage
    PROPERTIES SKIP_REGULAR_EXPRESSION "the virtual GPU lacks;undefined symbol: _*cuda;no costs were written")
endif()
