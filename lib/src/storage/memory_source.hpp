#pragma once

#include "storage/byte_source.hpp"

// Readers of bytes that are in memory already. Their reads are no I/O, and are not counted.

namespace ladle {

std::unique_ptr<RangeReader> ranges_in_memory(std::shared_ptr<const std::string> bytes);
std::unique_ptr<ByteSource> memory_source(std::string name, std::string bytes);

}  // namespace ladle
