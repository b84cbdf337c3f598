#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// This format is chosen by --record-size and not by name, so it has no line in formats.def.
extern const RecordFormat kFixedSize;

/// The message for an input whose record number `record`, from 1, has only `bytes` bytes.
std::string cut_record_message(const Layout& layout, uint64_t record, uint64_t bytes);

}  // namespace ladle
