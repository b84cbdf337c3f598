#include "lookup.hpp"

#include "base/text.hpp"
#include "call.hpp"
#include "keywords.hpp"

namespace ladle::python {
namespace {

nb::bytes bytes_of(std::string_view bytes) {
  return nb::bytes(bytes.data(), bytes.size());
}

/// Interprets `index` as a Python list does: a negative index counts from the end.
uint64_t position_of(nb::handle index, uint64_t size) {
  if (nb::isinstance<nb::bool_>(index)) throw nb::type_error("give positions, not a mask of bools");
  const Py_ssize_t number = PyNumber_AsSsize_t(index.ptr(), PyExc_IndexError);
  if (number == -1 && PyErr_Occurred() != nullptr) throw nb::python_error();
  const uint64_t position = static_cast<uint64_t>(number) + (number < 0 ? size : 0);
  if (position < size) return position;
  const std::string message =
      "position " + std::to_string(number) + " is outside of " + counted(size, "record");
  throw nb::index_error(message.c_str());
}

nb::list take(Lookup& lookup, const nb::list& indexes, nb::handle on_note) {
  std::vector<uint64_t> positions;
  positions.reserve(indexes.size());
  for (const nb::handle index : indexes) {
    positions.push_back(position_of(index, lookup.records->size()));
  }
  std::vector<std::string_view> records;
  Call(lookup.options, on_note).run([&] {
    records = lookup.records->take(positions, lookup.options);
  });
  return list_of(records);
}

std::pair<size_t, uint64_t> locate(const Lookup& lookup, nb::handle index) {
  return lookup.records->locate(position_of(index, lookup.records->size()));
}

}  // namespace

Lookup::Lookup(const Inputs& inputs, const nb::dict& keywords, nb::handle on_note)
    : options(open_options(keywords)) {
  Call(options, on_note).run([&] { records = std::make_shared<RecordLookup>(inputs, options); });
}

nb::list list_of(std::span<const std::string_view> records) {
  nb::list all;
  for (const std::string_view record : records) all.append(bytes_of(record));
  return all;
}

void bind_lookup(nb::module_& module) {
  using Self = const Lookup&;
  nb::class_<Lookup>(module, "Lookup")
      .def(nb::init<const Inputs&, const nb::dict&, nb::handle>())
      .def_prop_ro("inputs", [](Self self) { return locations_of(self.records->inputs()); })
      .def_prop_ro("size", [](Self self) { return self.records->size(); })
      .def_prop_ro("header", [](Self self) { return bytes_of(self.records->header()); })
      .def_prop_ro("remote_versions", [](Self self) { return self.records->remote_versions(); })
      .def("take", take)
      .def("locate", locate)
      .def("prepare_for_fork", [](Lookup& self) { self.records->prepare_for_fork(); });
}

}  // namespace ladle::python
