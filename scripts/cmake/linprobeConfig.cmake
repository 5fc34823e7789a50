# The public headers use GMP's C++ classes. Every other dependency is private to the library.
include(${CMAKE_CURRENT_LIST_DIR}/find_library.cmake)
linprobe_find_library(gmp gmp.h gmp)
linprobe_find_library(gmpxx gmpxx.h gmpxx)
include(${CMAKE_CURRENT_LIST_DIR}/linprobeTargets.cmake)
