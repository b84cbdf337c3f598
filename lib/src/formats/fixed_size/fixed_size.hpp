#pragma once

#include "formats/scanner.hpp"

namespace ladle {

std::unique_ptr<Scanner> make_fixed_size_scanner(const Layout& layout);

/// The message for an input whose record number `record`, from 1, has only `bytes` bytes.
std::string cut_record_message(const Layout& layout, uint64_t record, uint64_t bytes);

}  // namespace ladle
