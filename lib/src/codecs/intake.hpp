#pragma once

#include <algorithm>
#include <boost/iostreams/read.hpp>
#include <cstring>
#include <string_view>

#include "base/buffer.hpp"

namespace ladle {

/// Input that has not been used yet.
struct StoredBytes {
  /// The file offset at which `unused` ends.
  uint64_t end = 0;
  std::string_view unused = {};

  uint64_t offset() const { return end - unused.size(); }
};

/// The unused input of a filter, held in the filter's own buffer.
struct FilterInput : StoredBytes {
  static constexpr size_t kBytes = 128 * kKiB;

  /// Reads up to `most` bytes from the previous link of the chain. Returns false at the end.
  template <class Source>
  bool read_more(Source& source, size_t most = kBytes) {
    if (!unused.empty()) std::memmove(buffer.data(), unused.data(), unused.size());
    const auto room = static_cast<std::streamsize>(std::min(most, kBytes - unused.size()));
    const std::streamsize result =
        boost::iostreams::read(source, buffer.data() + unused.size(), room);
    const size_t got = result < 0 ? 0 : static_cast<size_t>(result);
    unused = {buffer.data(), unused.size() + got};
    end += got;
    return got > 0;
  }

  Buffer buffer{kBytes};
};

}  // namespace ladle
