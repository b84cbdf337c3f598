#pragma once

#include "formats/record_format.hpp"

namespace ladle {

extern const RecordFormat kFixedSize;

/// Marks records of Layout::record_size bytes.
std::unique_ptr<Scanner> make_fixed_size_scanner(const Layout& layout);

/// Returns why `bytes` cannot be the size of all records of this layout. It is empty if they can.
std::string fault_in_size(const Layout& layout, uint64_t bytes);

}  // namespace ladle
