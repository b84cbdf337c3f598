#include "binding.hpp"
#include "ladle/ladle.hpp"

namespace ladle::python {
namespace {

void raise_own(const char* name, const Error& error) {
  PyErr_SetString(nb::module_::import_("ladle._errors").attr(name).ptr(), error.what());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const UsageError& error) {
    raise_own("UsageError", error);
  } catch (const InputError& error) {
    raise_own("InputError", error);
  } catch (const IoError& error) {
    // From the number, OSError chooses its subclass, such as FileNotFoundError.
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), error.what()).ptr());
  }
}

}  // namespace
}  // namespace ladle::python

NB_MODULE(_engine, module) {
  using namespace ladle::python;
  nb::set_leak_warnings(false);  // A daemon thread may hold a sample to the end.
  nb::register_exception_translator(translate);
  module.attr("version") = ladle::version();
  bind_jobs(module);
  bind_stored_sample(module);
  bind_cluster(module);
}
