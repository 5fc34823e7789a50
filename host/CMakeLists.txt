# The private headers, for the library itself, the front ends, the tests and the benchmarks.
add_library(linprobe_internals INTERFACE)
target_include_directories(linprobe_internals INTERFACE
  ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/kernels)
target_link_libraries(linprobe_internals INTERFACE
  linprobe_gmpxx linprobe_gmp fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX
  Threads::Threads)

# The library exports only its public API, so each front end links a copy of these helpers.
add_library(linprobe_support OBJECT
  base/context.cpp
  base/integers.cpp
  base/interruptible.cpp
  base/problem.cpp
  base/quantities.cpp
  base/resources.cpp
  io/byte_input.cpp
  io/container.cpp
  io/files.cpp
  io/json.cpp
  io/json_reader.cpp
  io/list_reader.cpp
  io/numbers.cpp
  io/sink.cpp
  io/text_input.cpp)
target_link_libraries(linprobe_support PUBLIC linprobe_internals ZLIB::ZLIB)
linprobe_build_by_folder(linprobe_support)

add_library(linprobe_objects OBJECT
  api/admission.cpp
  api/arguments.cpp
  api/benchmark.cpp
  api/distribution.cpp
  api/exact.cpp
  api/graphs.cpp
  api/hash_test.cpp
  api/machine.cpp
  api/memory.cpp
  api/merge.cpp
  api/probes.cpp
  api/results.cpp
  api/simulation.cpp
  api/stored_table.cpp
  api/strings.cpp
  api/theory.cpp
  exact/assembler.cpp
  exact/assembly_task.cpp
  exact/decimal.cpp
  exact/exact.cpp
  exact/fingerprint.cpp
  exact/held_table.cpp
  exact/identification.cpp
  exact/known_answers.cpp
  exact/destination.cpp
  exact/table_job.cpp
  exact/table_source.cpp
  formats/bijection_reader.cpp
  formats/bijection_writer.cpp
  formats/chart.cpp
  formats/distribution_writer.cpp
  formats/formula_writer.cpp
  formats/graphs_writer.cpp
  formats/hash_test_writer.cpp
  formats/hashes/arrays.cpp
  formats/hashes/column_profile.cpp
  formats/hashes/columns.cpp
  formats/hashes/grid.cpp
  formats/hashes/hash_reader.cpp
  formats/hashes/layout.cpp
  formats/hashes/listing.cpp
  formats/hashes/lists.cpp
  formats/hashes/notation.cpp
  formats/hashes/rounding.cpp
  formats/hdf5/hdf5_reader.cpp
  formats/hdf5/hdf5_writer.cpp
  formats/hdf5/module_loader.cpp
  formats/machine_writer.cpp
  formats/moments_writer.cpp
  formats/output.cpp
  formats/plan_writer.cpp
  formats/probes_writer.cpp
  formats/simulation_writer.cpp
  formats/spelling.cpp
  formats/tables/list_forms.cpp
  formats/tables/lookup.cpp
  formats/tables/lookup_writer.cpp
  formats/tables/polynomial_form.cpp
  formats/tables/row_form.cpp
  formats/tables/saved_table.cpp
  formats/tables/table_judge.cpp
  formats/tables/table_reader.cpp
  formats/tables/table_verifier.cpp
  formats/tables/table_writer.cpp
  formats/tables/text_layouts.cpp
  formats/verification_writer.cpp
  hash_test/placement.cpp
  hash_test/single_items.cpp
  hash_test/verdict.cpp
  jobs/checkpoint.cpp
  jobs/devices.cpp
  jobs/fork.cpp
  jobs/gpu_sharing.cpp
  jobs/pace.cpp
  jobs/scheduler.cpp
  jobs/work_folder.cpp
  jobs/workers.cpp
  numeric/characteristic.cpp
  numeric/cumulant_series.cpp
  numeric/distribution.cpp
  numeric/fft.cpp
  numeric/inversion.cpp
  numeric/limit_laws.cpp
  numeric/online_product.cpp
  numeric/point_chances.cpp
  numeric/tail_bounds.cpp
  probes/closed_forms.cpp
  probes/cluster_contour.cpp
  probes/exact_maxima.cpp
  probes/figures.cpp
  probes/laws.cpp
  probes/maxima.cpp
  probes/robin_hood.cpp
  probes/tails.cpp
  simulation/comparison.cpp
  simulation/details.cpp
  simulation/known_answers.cpp
  simulation/simulation.cpp
  simulation/statistics.cpp
  simulation/trial_job.cpp
  simulation/trial_sums.cpp
  theory/algebra.cpp
  theory/bijections.cpp
  theory/connection.cpp
  theory/correspondence.cpp
  theory/formula.cpp
  theory/graphs.cpp
  theory/moments.cpp
  theory/parking_value.cpp
  theory/q_functions.cpp
  theory/q_integral.cpp
  theory/special.cpp
  theory/wright.cpp)
target_compile_definitions(linprobe_objects PRIVATE LINPROBE_VERSION="${PROJECT_VERSION}"
  LINPROBE_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, ${CMAKE_BUILD_TYPE}")
target_link_libraries(linprobe_objects PUBLIC
  linprobe_internals linprobe_xxhash linprobe_flint linprobe_mpfr linprobe_fftw ${CMAKE_DL_LIBS})
linprobe_build_by_folder(linprobe_objects)

# The library loads this module from its own folder when a file needs it.
set(linprobe_modules "")
if(LINPROBE_HAVE_HDF5)
  set(linprobe_modules linprobe_hdf5_module)
  add_library(linprobe_hdf5_module MODULE io/hdf5_module/store.cpp)
  target_include_directories(linprobe_hdf5_module PRIVATE . ${PROJECT_SOURCE_DIR}/kernels)
  target_link_libraries(linprobe_hdf5_module PRIVATE linprobe_hdf5)
  set_target_properties(linprobe_hdf5_module PROPERTIES
    OUTPUT_NAME linprobe-hdf5-${PROJECT_VERSION} INSTALL_RPATH_USE_LINK_PATH ON)
endif()
set(linprobe_modules ${linprobe_modules} PARENT_SCOPE)

# Links all of the library's code, with its private functions, and a CUDA runtime. The static one
# loads the driver only when asked, so one binary starts with and without one.
function(linprobe_link_all_objects target)
  target_link_libraries(${target} PRIVATE linprobe_objects linprobe_support linprobe_kernels ${ARGN})
  if(LINPROBE_HAVE_CUDA AND NOT ARGN)
    target_link_libraries(${target} PRIVATE CUDA::cudart_static)
  endif()
  set_target_properties(${target} PROPERTIES CUDA_RUNTIME_LIBRARY None)
  if(LINPROBE_HAVE_HDF5)
    add_dependencies(${target} linprobe_hdf5_module)
  endif()
endfunction()

add_library(linprobe SHARED)
add_library(linprobe::linprobe ALIAS linprobe)
linprobe_link_all_objects(linprobe)
target_link_libraries(linprobe PUBLIC linprobe_gmpxx linprobe_gmp)
set(exports ${PROJECT_SOURCE_DIR}/scripts/cmake/exports.map)
target_link_options(linprobe PRIVATE LINKER:--version-script=${exports})
set_target_properties(linprobe PROPERTIES LINK_DEPENDS ${exports})
if(NOT SKBUILD)  # A wheel would hold a copy for each link.
  set_target_properties(linprobe PROPERTIES VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
target_compile_features(linprobe PUBLIC cxx_std_20)
target_include_directories(linprobe PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

add_executable(linprobe_program
  cli/arguments.cpp
  cli/commands.cpp
  cli/console.cpp
  cli/launcher.cpp
  cli/main.cpp
  cli/manual.cpp
  cli/numeric_commands.cpp
  cli/parser.cpp
  cli/theory_commands.cpp
  cli/wording.cpp)
set_target_properties(linprobe_program PROPERTIES OUTPUT_NAME linprobe)
target_link_libraries(linprobe_program PRIVATE linprobe linprobe_support CLI11::CLI11)
linprobe_build_by_folder(linprobe_program cli/launcher.cpp)  # The tests build that for each MPI.
if(MPI_C_FOUND AND NOT LINPROBE_MPI STREQUAL "OFF")
  target_link_libraries(linprobe_program PRIVATE MPI::MPI_C)
  target_compile_definitions(linprobe_program PRIVATE
    LINPROBE_HAVE_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

# The man page and the completions come with the program, so that any build of it can be installed.
if(LINPROBE_INSTALL AND NOT SKBUILD AND NOT CMAKE_CROSSCOMPILING)
  set(pages ${PROJECT_BINARY_DIR}/pages)
  set(linprobe_pages ${pages} PARENT_SCOPE)
  add_custom_command(TARGET linprobe_program POST_BUILD
    BYPRODUCTS ${pages}/linprobe.1 ${pages}/linprobe
    COMMAND ${CMAKE_COMMAND} -E make_directory ${pages}
    COMMAND linprobe_program --print man -o ${pages}/linprobe.1
    COMMAND linprobe_program --print bash -o ${pages}/linprobe)
endif()
