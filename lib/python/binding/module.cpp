#include "base/machine.hpp"
#include "binding.hpp"
#include "ladle/ladle.hpp"

namespace ladle::python {
namespace {

nb::object from_errors_module(const char* name) {
  return nb::module_::import_("ladle._errors").attr(name);
}

void raise_own(const char* name, const Error& error) {
  PyErr_SetString(from_errors_module(name).ptr(), error.what());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const UsageError& error) {
    raise_own("UsageError", error);
  } catch (const InputError& error) {
    raise_own("InputError", error);
  } catch (const IoError& error) {
    const nb::object raised = from_errors_module("os_error")(error.code().value(), error.what());
    PyErr_SetObject(raised.type().ptr(), raised.ptr());
  } catch (const Error& error) {
    raise_own("RuntimeError", error);
  }
}

}  // namespace
}  // namespace ladle::python

NB_MODULE(_engine, module) {
  using namespace ladle::python;
  nb::set_leak_warnings(false);  // A daemon thread may hold a sample until the process exits.
  nb::register_exception_translator(translate);
  module.attr("version") = ladle::version();
  module.def("kernel_read_bytes", ladle::kernel_read_bytes);
  bind_jobs(module);
  bind_stored_sample(module);
  bind_lookup(module);
  bind_epoch(module);
  bind_cluster(module);
}
