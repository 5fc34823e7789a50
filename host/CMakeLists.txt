# The private headers, for the library itself, the front ends, the tests and the benchmarks.
add_library(linprobe_internals INTERFACE)
target_include_directories(linprobe_internals INTERFACE
  ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/kernels)
target_link_libraries(linprobe_internals INTERFACE
  linprobe_gmpxx linprobe_gmp fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX
  Threads::Threads)

# The library exports only its public API, so each front end links a copy of these helpers.
add_library(linprobe_support OBJECT)
linprobe_add_folders(linprobe_support base io)
target_link_libraries(linprobe_support PUBLIC linprobe_internals ZLIB::ZLIB)
if(iconv_LIBRARY)
  target_link_libraries(linprobe_support PUBLIC ${iconv_LIBRARY})
endif()
linprobe_build_by_folder(linprobe_support)

add_library(linprobe_objects OBJECT)
linprobe_add_folders(linprobe_objects
  api exact formats formats/hashes formats/hdf5 formats/tables hash_test jobs numeric probes
  simulation theory tilting)
target_compile_definitions(linprobe_objects PRIVATE LINPROBE_VERSION="${PROJECT_VERSION}"
  LINPROBE_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, ${CMAKE_BUILD_TYPE}")
target_link_libraries(linprobe_objects PUBLIC
  linprobe_internals linprobe_xxhash linprobe_flint linprobe_mpfr linprobe_fftw ${CMAKE_DL_LIBS})
linprobe_build_by_folder(linprobe_objects)

# The library loads this module from its own folder when a file needs it.
set(linprobe_modules "")
if(LINPROBE_HAVE_HDF5)
  set(linprobe_modules linprobe_hdf5_module)
  add_library(linprobe_hdf5_module MODULE io/hdf5_module/driver.cpp io/hdf5_module/store.cpp)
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

add_executable(linprobe_program)
linprobe_add_folders(linprobe_program cli)
set_target_properties(linprobe_program PROPERTIES OUTPUT_NAME linprobe)
target_link_libraries(linprobe_program PRIVATE linprobe linprobe_support CLI11::CLI11)
linprobe_build_by_folder(linprobe_program cli/mpi_launch.cpp)  # The tests build that for each MPI.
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
