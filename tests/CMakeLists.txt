find_package(GTest REQUIRED)

# Thrust is only headers: the toolkit's if there is one, else the distribution's.
find_path(LINPROBE_THRUST_DIR thrust/version.h HINTS ${CUDAToolkit_INCLUDE_DIRS} ENV CUDA_HOME
  /usr/local/cuda PATH_SUFFIXES cccl include/cccl include REQUIRED)
add_library(linprobe_emulated STATIC support/emulated_backend.cpp)
target_include_directories(linprobe_emulated PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(linprobe_emulated SYSTEM PRIVATE ${LINPROBE_THRUST_DIR})
target_compile_definitions(linprobe_emulated PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_OMP)
target_link_libraries(linprobe_emulated PUBLIC linprobe linprobe_internals)
if(LINPROBE_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  target_compile_options(linprobe_emulated PRIVATE
    -fsanitize-ignorelist=${CMAKE_CURRENT_SOURCE_DIR}/support/thrust.ignorelist)
endif()

add_executable(linprobe_tests
  exact/exact_test.cpp
  io/input_test.cpp
  jobs/devices_test.cpp
  kernels/arithmetic_test.cpp
  kernels/table_test.cpp
  kernels/trials_test.cpp
  simulation/simulation_test.cpp
  theory/theory_test.cpp)
set_target_properties(linprobe_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 5)
target_compile_options(linprobe_tests PRIVATE -O1)
target_link_libraries(linprobe_tests PRIVATE linprobe_emulated linprobe_flint linprobe_hwy GTest::gtest_main)

if(LINPROBE_FUZZ)
  add_executable(linprobe_fuzz fuzz/readers.cpp)
  target_link_options(linprobe_fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(linprobe_fuzz OBJECT EXCLUDE_FROM_ALL fuzz/readers.cpp)  # For the linter.
endif()
target_link_libraries(linprobe_fuzz PRIVATE linprobe linprobe_internals)

include(GoogleTest)
gtest_discover_tests(linprobe_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
