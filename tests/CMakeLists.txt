find_package(GTest 1.11 REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS */*_test.cpp)
list(FILTER test_sources EXCLUDE REGEX "/virtual_gpu/[^/]*$")
add_executable(linprobe_tests ${test_sources})
set_target_properties(linprobe_tests PROPERTIES UNITY_BUILD ${LINPROBE_UNITY} UNITY_BUILD_BATCH_SIZE 5)
target_compile_options(linprobe_tests PRIVATE -O1)
target_include_directories(linprobe_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(linprobe_tests PRIVATE GTest::gtest_main)
linprobe_link_all_objects(linprobe_tests)
# It picks a Highway target of its own.
set_source_files_properties(kernels/arithmetic_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(LINPROBE_HAVE_CUDA)
  set(cuda_tests jobs/current_device_test.cu kernels/ranges_test.cu)
  target_sources(linprobe_tests PRIVATE ${cuda_tests})
  set_source_files_properties(${cuda_tests} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  set_target_properties(linprobe_tests PROPERTIES
    CUDA_STANDARD 20 CUDA_ARCHITECTURES 75-virtual)
endif()

if(LINPROBE_FUZZ)
  add_executable(linprobe_fuzz fuzz/readers.cpp)
  target_link_options(linprobe_fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(linprobe_fuzz OBJECT EXCLUDE_FROM_ALL fuzz/readers.cpp)  # For the linter.
endif()
linprobe_link_all_objects(linprobe_fuzz)

# The program again, with MPICH in place of the default MPI.
find_package(PkgConfig QUIET)
if(PkgConfig_FOUND AND MPI_C_FOUND)
  pkg_check_modules(mpich QUIET mpich)
endif()
if(mpich_FOUND)
  add_executable(linprobe-mpich ${PROJECT_SOURCE_DIR}/host/cli/mpi_launch.cpp
    $<FILTER:$<TARGET_OBJECTS:linprobe_program>,EXCLUDE,mpi_launch>)
  target_compile_definitions(linprobe-mpich PRIVATE LINPROBE_HAVE_MPI MPICH_SKIP_MPICXX)
  target_include_directories(linprobe-mpich SYSTEM PRIVATE ${mpich_INCLUDE_DIRS})
  target_link_libraries(linprobe-mpich PRIVATE linprobe linprobe_support mpich)
endif()

include(GoogleTest)
gtest_discover_tests(linprobe_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

add_subdirectory(virtual_gpu)
