#pragma once

#include "formats/header.hpp"
#include "storage/byte_source.hpp"

namespace ladle {

/// Sniffing looks no further than this.
constexpr size_t kHeadBytes = 64 * kKiB;

struct Sniffed {
  Layout layout;
  HeaderExtent header;
};

/// Throws UsageError if the options about records contradict each other.
void check_record_options(const InputOptions& options);

/// Settles what the options leave open, from the input's name and head. Consumes nothing.
Sniffed sniff(PeekStream& head, const ByteSource& file, const InputOptions& options,
              Context& context);

}  // namespace ladle
