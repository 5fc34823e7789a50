// linprobe._core, and the library's errors as Python's exceptions.
#include <exception>
#include <new>

#include "python/bindings.hpp"

namespace linprobe::python {
namespace {

template <class Failure>
void bind_error(nb::module_& module, const char* name, PyObject* base) {
  const nb::exception<Failure> type(module, name, base);
  // The translator that is registered last comes first.
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* python_type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const Failure& error) {
          PyErr_SetString(static_cast<PyObject*>(python_type),
                          in_python_names(error.what()).c_str());
        }
      },
      type.ptr());
}

}  // namespace

std::string in_python_names(std::string message) {
  for (const auto& [theirs, ours] :
       {std::pair<std::string, std::string>{"`distribution()`", "`dist()`"},
        {"`write_whole_distribution()`", "`dist().save_all()`"},
        {"`verify()`", "'linprobe verify'"},
        {"`show()`", "'linprobe show'"},
        {"`reduction`", "`reduce`"},
        {"`machine_info()`", "'linprobe info'"},
        {"`self_test()`", "'linprobe selftest'"}}) {
    for (std::size_t at = 0; (at = message.find(theirs)) != std::string::npos;)
      message.replace(at, theirs.size(), ours);
  }
  return message;
}

}  // namespace linprobe::python

NB_MODULE(_core, module) {
  using namespace linprobe;
  python::bind_error<InputError>(module, "InputError", PyExc_ValueError);
  python::bind_error<CheckError>(module, "CheckError", PyExc_ValueError);
  python::bind_error<RunError>(module, "RunError", PyExc_RuntimeError);
  on_exhausted_memory([] { throw std::bad_alloc(); });
  python::bind_results(module);
  python::bind_calls(module);
}
