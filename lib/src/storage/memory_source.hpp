#pragma once

#include "storage/byte_source.hpp"

namespace ladle {

/// Returns a source of bytes that are in memory already. Its reads are no I/O, and are not counted.
std::unique_ptr<ByteSource> memory_source(std::string name, std::string bytes);

}  // namespace ladle
