#pragma once

#include <map>

#include "parquet/page_header.hpp"
#include "parquet/read/parquet_file.hpp"

// Without an offset index, a page can be found only through the header of the page before it. On a
// remote file, following that chain takes one round trip for each page. To hide this latency,
// several scouts run in parallel. Each starts in the middle of the chunk, searches for bytes that
// look like a page header, and follows the chain from there.
//
// A scout may mistake data for a header. That costs time but cannot change the result. The real
// walk starts at the chunk's first page, and uses a scout's header only for an offset that the walk
// has reached itself.

namespace ladle::parquet {

/// Maps an offset to the result of parsing the bytes there as a page header.
using KnownHeaders = std::map<uint64_t, PageHeader>;

/// The plan for reading the page headers of a remote chunk.
struct HeaderWalk {
  /// Larger for small pages, because reading through them is cheaper than skipping them.
  uint64_t bytes_per_read;
  /// The number of reads that a walk without scouts needs.
  uint64_t steps;
  /// The number of scouts that makes the walk fastest, if each scout has its own connection.
  unsigned useful_scouts;

  HeaderWalk(const Chunk& chunk, const ReadCosts& costs);

  /// Returns this chunk's share of the connections, when walks with `all_steps` steps in total run
  /// in parallel.
  unsigned scouts_among(uint64_t all_steps, uint64_t connections) const;
};

/// Finds the page headers in the first `fraction` of the chunk's bytes.
KnownHeaders scout_headers(const ParquetFile& file, const Chunk& chunk, double fraction,
                           unsigned scouts);

}  // namespace ladle::parquet
