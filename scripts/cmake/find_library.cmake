# Makes the target linprobe_NAME, for a library that ships no CMake package on every distribution.
function(linprobe_find_library name header)
  if(TARGET linprobe_${name})
    return()
  endif()
  find_path(${name}_INCLUDE_DIR ${header})
  find_library(${name}_LIBRARY NAMES ${ARGN})
  if(NOT ${name}_INCLUDE_DIR OR NOT ${name}_LIBRARY)
    message(FATAL_ERROR "${name} (${header}) is missing; scripts/setup.sh installs or lists it")
  endif()
  add_library(linprobe_${name} UNKNOWN IMPORTED GLOBAL)
  set_target_properties(linprobe_${name} PROPERTIES
    IMPORTED_LOCATION ${${name}_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
endfunction()
