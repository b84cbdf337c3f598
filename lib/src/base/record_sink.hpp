#pragma once

#include <string_view>

#include "base/units.hpp"

namespace ladle {

/// Takes records in fragments, so that a record may be larger than memory.
class RecordSink {
 public:
  virtual ~RecordSink() = default;

  /// `fragment` may be empty, and is valid only during the call. `last` ends the record.
  virtual void write(uint64_t position, std::string_view fragment, bool last) = 0;

  /// More input may be long in coming: whoever waits for the records so far should get them now.
  virtual void flush() {}
};

}  // namespace ladle
