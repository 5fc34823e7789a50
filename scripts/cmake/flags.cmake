# Flags for every target of the project. There is no -march: Highway dispatches at run time.

set(linprobe_warnings -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(LINPROBE_WERROR)
  list(APPEND linprobe_warnings -Werror)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${linprobe_warnings}>")
add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fno-semantic-interposition;-Wno-psabi>")
# -O3 doubles the build time and gains nothing: the hot loops are unrolled by hand.
# A parent project without a build type gets -O2 too.
add_compile_options("$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<OR:$<CONFIG:Release>,$<CONFIG:>>>:-O2>")

# Gives a target every source file of the folders that are named, but not of their subfolders.
function(linprobe_add_folders target)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
      ${folder}/*.cpp ${folder}/*.cu)
    target_sources(${target} PRIVATE ${sources})
  endforeach()
endfunction()

# Compiles each folder of a target as one unit, which more than halves the time to build and lint.
function(linprobe_build_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${LINPROBE_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    string(REPLACE / _ folder "${folder}")
    if(source MATCHES "cpp$" AND NOT source IN_LIST ARGN)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endif()
  endforeach()
endfunction()

if(LINPROBE_SANITIZE)
  set(linprobe_sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${linprobe_sanitizers};-O1;-g1>")
  add_link_options(${linprobe_sanitizers})
  add_compile_definitions(LINPROBE_SANITIZED)
endif()
if(LINPROBE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
