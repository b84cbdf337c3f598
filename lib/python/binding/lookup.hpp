#pragma once

#include <memory>

#include "binding.hpp"
#include "jobs/record_lookup.hpp"

namespace ladle::python {

/// Not thread-safe. The Python package holds a lock around each use.
struct Lookup {
  Lookup(const Inputs& inputs, const nb::dict& keywords, nb::handle on_note);

  InputOptions options;
  /// Each running epoch shares it.
  std::shared_ptr<RecordLookup> records;
};

nb::list list_of(std::span<const std::string_view> records);

}  // namespace ladle::python
