add_library(linprobe SHARED
  check/check.cpp
  check/hash_reader.cpp
  check/placement.cpp
  check/report.cpp
  exact/assembler.cpp
  exact/check.cpp
  exact/decimal.cpp
  exact/exact.cpp
  exact/table_job.cpp
  exact/table_reader.cpp
  exact/table_writer.cpp
  exact/verify.cpp
  io/chart.cpp
  io/files.cpp
  io/json.cpp
  io/json_reader.cpp
  io/numbers.cpp
  io/text_input.cpp
  jobs/context.cpp
  jobs/crew.cpp
  jobs/devices.cpp
  jobs/gpu_sharing.cpp
  jobs/merge.cpp
  jobs/resources.cpp
  jobs/scheduler.cpp
  jobs/work_folder.cpp
  machine/known_answers.cpp
  machine/machine.cpp
  machine/throughput.cpp
  numeric/characteristic.cpp
  numeric/distribution.cpp
  numeric/distribution_report.cpp
  numeric/fft.cpp
  numeric/inversion.cpp
  numeric/limit_laws.cpp
  numeric/online_product.cpp
  numeric/tail_bounds.cpp
  simulation/report.cpp
  simulation/simulation.cpp
  simulation/statistics.cpp
  simulation/tally.cpp
  simulation/trial_job.cpp
  theory/algebra.cpp
  theory/bijection_report.cpp
  theory/bijections.cpp
  theory/formula.cpp
  theory/graphs.cpp
  theory/moments.cpp
  theory/parking_value.cpp
  theory/q_functions.cpp
  theory/reports.cpp
  theory/special.cpp
  theory/wright.cpp)
add_library(linprobe::linprobe ALIAS linprobe)
if(NOT SKBUILD)  # A wheel would hold a copy for each link.
  set_target_properties(linprobe PROPERTIES VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
target_compile_features(linprobe PUBLIC cxx_std_20)
target_include_directories(linprobe PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(linprobe PRIVATE LINPROBE_VERSION="${PROJECT_VERSION}"
  LINPROBE_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, ${CMAKE_BUILD_TYPE}")
linprobe_build_by_folder(linprobe)

# The private headers, for the library itself, the program, the tests and the benchmarks.
add_library(linprobe_internals INTERFACE)
target_include_directories(linprobe_internals INTERFACE
  ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/kernels)
target_link_libraries(linprobe_internals INTERFACE
  fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX Threads::Threads)

# All but the CUDA runtime, since the tests link the same objects with another.
function(linprobe_link_dependencies library)
  target_link_libraries(${library}
    PUBLIC linprobe_gmpxx linprobe_gmp
    PRIVATE linprobe_internals linprobe_kernels linprobe_xxhash linprobe_flint linprobe_mpfr
      linprobe_fftw)
  set_target_properties(${library} PROPERTIES CUDA_RUNTIME_LIBRARY None)
endfunction()
linprobe_link_dependencies(linprobe)
if(LINPROBE_HAVE_CUDA)
  # The static runtime loads the driver only when asked, so one binary starts with and without one.
  target_link_libraries(linprobe PRIVATE CUDA::cudart_static)
endif()

add_executable(linprobe_program
  cli/arguments.cpp
  cli/commands.cpp
  cli/console.cpp
  cli/launcher.cpp
  cli/main.cpp
  cli/manual.cpp
  cli/numeric_commands.cpp
  cli/parser.cpp
  cli/theory_commands.cpp)
set_target_properties(linprobe_program PROPERTIES OUTPUT_NAME linprobe)
target_link_libraries(linprobe_program PRIVATE linprobe linprobe_internals CLI11::CLI11)
linprobe_build_by_folder(linprobe_program)
if(MPI_C_FOUND AND NOT LINPROBE_MPI STREQUAL "OFF")
  target_link_libraries(linprobe_program PRIVATE MPI::MPI_C)
  target_compile_definitions(linprobe_program PRIVATE
    LINPROBE_HAVE_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
