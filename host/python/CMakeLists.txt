# The wheel: the extension module, with the library and the program beside it.
if(Python_INCLUDE_DIR AND NOT EXISTS ${Python_INCLUDE_DIR}/Python.h AND EXISTS ${unpacked}${Python_INCLUDE_DIR})
  set(Python_INCLUDE_DIR ${unpacked}${Python_INCLUDE_DIR} CACHE PATH "" FORCE)
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
# nanobind's own sources are compiled here too, so the project's warnings are not for them.
get_directory_property(options COMPILE_OPTIONS)
list(FILTER options INCLUDE REGEX "^[^;]*idirafter")
set_property(DIRECTORY PROPERTY COMPILE_OPTIONS "${options}")

nanobind_add_module(_core calls.cpp module.cpp results.cpp)
set_target_properties(_core PROPERTIES UNITY_BUILD ON)
target_link_libraries(_core PRIVATE linprobe linprobe_support)
set_target_properties(_core linprobe_program PROPERTIES INSTALL_RPATH $ORIGIN)
set_target_properties(_core linprobe linprobe_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(linprobe_program PROPERTIES OUTPUT_NAME linprobe-program)
install(TARGETS _core linprobe linprobe_program ${linprobe_modules} DESTINATION linprobe)

# The module's types come from its bindings. pyproject.toml points mypy at this folder.
set(stub ${PROJECT_BINARY_DIR}/stubs/linprobe/_core.pyi)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/stubs/linprobe)
nanobind_add_stub(core_stub MODULE _core OUTPUT ${stub} PYTHON_PATH $<TARGET_FILE_DIR:_core> DEPENDS _core)
install(FILES ${stub} DESTINATION linprobe)
