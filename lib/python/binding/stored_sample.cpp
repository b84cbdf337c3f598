#include <algorithm>
#include <memory>

#include "call.hpp"
#include "formats/record_format.hpp"
#include "jobs/jobs.hpp"
#include "keywords.hpp"
#include "spill/spool.hpp"

namespace ladle::python {
namespace {

RunOptions scratch_options(const RunOptions& job) {
  RunOptions options;
  options.temp_dir = job.temp_dir;
  return options;
}

/// A finished sample: a little of it in memory, and the rest in scratch files without a name.
struct StoredSample {
  explicit StoredSample(const RunOptions& job) : options(scratch_options(job)) {}

  RunOptions options;
  Context context{options};
  Spool bytes{context, 4 * kMiB};
  /// Where each record ends in `bytes`.
  Spool ends{context, kMiB};
  std::string header;
  Layout layout;
  std::string report;
};

StoredSample* draw(const Inputs& inputs, const nb::dict& keywords, nb::handle on_note) {
  SampleOptions options = sample_options(keywords);
  auto stored = std::make_unique<StoredSample>(options);
  const Output::Records output{[&](std::string_view record) {
                                 stored->bytes.append(record);
                                 stored->ends.append_value(stored->bytes.size());
                               },
                               [&](std::string_view header) { stored->header = header; }};
  Call call(options, on_note);
  call.run([&] {
    stored->report = to_json(run_sample(inputs, options, output, call, &stored->layout));
  });
  return stored.release();
}

/// Up to `size` bytes from `offset`.
nb::bytes read(const Spool& spool, uint64_t offset, uint64_t size) {
  size = std::min(size, spool.size() - std::min(offset, spool.size()));
  PyObject* made = PyBytes_FromStringAndSize(nullptr, static_cast<Py_ssize_t>(size));
  if (made == nullptr) throw nb::python_error();
  auto bytes = nb::steal<nb::bytes>(made);
  const std::span<char> out(PyBytes_AsString(made), size);
  without_gil([&] { spool.read_at(offset, out); });
  return bytes;
}

nb::dict describe(const StoredSample& stored) {
  const Layout& layout = stored.layout;
  nb::dict described;
  described["format"] = layout.format->name;
  described["terminator"] = nb::bytes(&layout.terminator, 1);
  described["delimiter"] = nb::bytes(&layout.delimiter, 1);
  described["quoted"] = layout.quoted;
  described["escape"] = layout.escape ? nb::object(nb::bytes(&*layout.escape, 1)) : nb::none();
  described["names_offset"] = layout.names_offset;
  return described;
}

}  // namespace

void bind_stored_sample(nb::module_& module) {
  using Self = const StoredSample&;
  nb::class_<StoredSample>(module, "StoredSample")
      .def_ro("report", &StoredSample::report)
      .def_prop_ro("header",
                   [](Self self) { return nb::bytes(self.header.data(), self.header.size()); })
      .def_prop_ro("layout", describe)
      .def("read_bytes",
           [](Self self, uint64_t offset, uint64_t size) { return read(self.bytes, offset, size); })
      .def("read_ends",
           [](Self self, uint64_t offset, uint64_t size) { return read(self.ends, offset, size); });
  module.def("store_sample", draw, nb::rv_policy::take_ownership);
}

}  // namespace ladle::python
