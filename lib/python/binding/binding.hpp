#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

// The module ladle._engine. It is private: _engine.pyi describes it, and the package wraps it.

namespace ladle::python {

namespace nb = nanobind;

/// Returns the locations as bytes, because pathlib would corrupt a URL.
inline nb::list locations_of(const std::vector<std::filesystem::path>& inputs) {
  nb::list locations;
  for (const auto& input : inputs)
    locations.append(nb::bytes(input.c_str(), input.native().size()));
  return locations;
}

void bind_jobs(nb::module_& module);
void bind_stored_sample(nb::module_& module);
void bind_lookup(nb::module_& module);
void bind_epoch(nb::module_& module);
void bind_cluster(nb::module_& module);

}  // namespace ladle::python
