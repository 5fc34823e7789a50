# Finds the libraries, and checks their versions. scripts/packages.txt names their packages.

include(${CMAKE_CURRENT_LIST_DIR}/find_library.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/prefixes.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/versions.cmake)

if((CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12) OR
   (CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 14))
  message(FATAL_ERROR "GCC 12 or Clang 14 is needed, and ${CMAKE_CXX_COMPILER} is "
    "${CMAKE_CXX_COMPILER_VERSION}. Name a newer one in CXX, with a new build folder")
endif()

linprobe_find_library(gmp gmp.h gmp)
linprobe_require_version(gmp 6.2 "gmp.h;gmp-${CMAKE_SYSTEM_PROCESSOR}.h" __GNU_MP_VERSION __GNU_MP_VERSION_MINOR)
linprobe_find_library(gmpxx gmpxx.h gmpxx)
linprobe_find_library(hwy hwy/highway.h hwy)
linprobe_require_version(hwy 1.0.3 "hwy/highway.h;hwy/base.h" HWY_MAJOR HWY_MINOR HWY_PATCH)
linprobe_find_library(xxhash xxhash.h xxhash)
linprobe_require_version(xxhash 0.8 xxhash.h XXH_VERSION_MAJOR XXH_VERSION_MINOR)
linprobe_find_library(fftw fftw3.h fftw3)  # Its header states no version, and any FFTW 3 serves.
linprobe_find_library(mpfr mpfr.h mpfr)
linprobe_require_version(mpfr 4.0 mpfr.h MPFR_VERSION_MAJOR MPFR_VERSION_MINOR)
linprobe_find_library(flint flint/fmpz.h flint)
linprobe_require_version(flint 2.9 flint/flint.h __FLINT_VERSION __FLINT_VERSION_MINOR)
if(NOT EXISTS ${flint_INCLUDE_DIR}/flint/arb.h)  # Arb is part of FLINT from version 3 on.
  linprobe_find_library(arb arb_hypgeom.h flint-arb arb)
  linprobe_require_version(arb 2.23 arb.h __ARB_VERSION __ARB_VERSION_MINOR)
  target_link_libraries(linprobe_flint INTERFACE linprobe_arb)
endif()
find_package(ZLIB 1.2.11 REQUIRED)
# The C library has iconv, but conda and Spack install GNU libiconv beside other libraries, and its
# header then hides the system's. So that library is linked wherever it is found.
find_library(iconv_LIBRARY iconv HINTS ENV LIBRARY_PATH)
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(CLI11 2.1 REQUIRED)

if(NOT LINPROBE_MPI STREQUAL "OFF")
  find_package(MPI 3.0 QUIET COMPONENTS C)
  if(NOT MPI_C_FOUND AND NOT LINPROBE_MPI STREQUAL "AUTO")
    message(FATAL_ERROR "LINPROBE_MPI is on, but no MPI was found")
  endif()
endif()

set(LINPROBE_HAVE_HDF5 OFF)
if(NOT LINPROBE_HDF5 STREQUAL "OFF")
  # Debian keeps the serial build in folders of its own.
  find_path(hdf5_INCLUDE_DIR hdf5.h PATH_SUFFIXES hdf5/serial)
  find_library(hdf5_LIBRARY NAMES hdf5_serial hdf5)
  set(hdf5_version 0)
  if(hdf5_INCLUDE_DIR AND hdf5_LIBRARY)
    linprobe_header_version(hdf5_version ${hdf5_INCLUDE_DIR}/H5public.h H5_VERS_MAJOR H5_VERS_MINOR H5_VERS_RELEASE)
    # A parallel build would bring its own MPI into the process.
    file(STRINGS ${hdf5_INCLUDE_DIR}/H5pubconf.h is_parallel REGEX "^#define H5_HAVE_PARALLEL")
  endif()
  if(NOT is_parallel AND (hdf5_version VERSION_GREATER_EQUAL 1.12.1 OR
     (hdf5_version VERSION_GREATER_EQUAL 1.10.7 AND hdf5_version VERSION_LESS 1.11)))
    linprobe_find_library(hdf5 hdf5.h hdf5)
    set(LINPROBE_HAVE_HDF5 ON)
  elseif(NOT LINPROBE_HDF5 STREQUAL "AUTO")
    message(FATAL_ERROR "LINPROBE_HDF5 is on, but no serial HDF5 from 1.10.7 or 1.12.1 on was found")
  endif()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/cuda.cmake)
message(STATUS "linprobe: CUDA ${LINPROBE_HAVE_CUDA}, MPI ${MPI_C_FOUND}, HDF5 ${LINPROBE_HAVE_HDF5}")
