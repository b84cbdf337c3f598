#pragma once

#include <cstring>

#include "base/buffer.hpp"
#include "storage/byte_stream.hpp"

namespace ladle {

/// A decoder's input that it has not used yet.
struct Intake {
  /// False at the end.
  bool read_more(ByteStream& source) {
    if (!unused.empty()) std::memmove(buffer.data(), unused.data(), unused.size());
    const size_t got = source.read(buffer.as<char>().subspan(unused.size()));
    unused = {buffer.data(), unused.size() + got};
    end += got;
    return got > 0;
  }

  uint64_t offset() const { return end - unused.size(); }

  uint64_t end = 0;
  Buffer buffer{128 * kKiB};
  std::string_view unused = {};
};

}  // namespace ladle
