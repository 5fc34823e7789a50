# Flags for every target of the project. There is no -march: Highway dispatches at run time.

set(linprobe_warnings -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(LINPROBE_WERROR)
  list(APPEND linprobe_warnings -Werror)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${linprobe_warnings}>")
add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fno-semantic-interposition;-Wno-psabi>")
# -O3 doubles the build time and gains nothing: the hot loops are unrolled by hand.
add_compile_options("$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<CONFIG:Release>>:-O2>")

if(LINPROBE_SANITIZE)
  set(linprobe_sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${linprobe_sanitizers};-O1;-g1>")
  add_link_options(${linprobe_sanitizers})
  add_compile_definitions(LINPROBE_SANITIZED)
endif()
