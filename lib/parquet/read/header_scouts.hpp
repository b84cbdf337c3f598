#pragma once

#include <map>

#include "parquet/page_header.hpp"
#include "parquet/read/parquet_file.hpp"

// Without an offset index, each page's header tells where the next one is. On a remote file that
// chain takes a round trip for each page. So scouts start in mid-chunk, look for what seems to be a
// header, and walk on from there, side by side.
//
// A scout may be fooled by data. That costs time but nothing else: the true walk starts at the
// chunk's first page, and takes a scout's header only for an offset that it has reached itself.

namespace ladle::parquet {

/// What the bytes at those offsets say if they are taken for headers.
using KnownHeaders = std::map<uint64_t, PageHeader>;

/// How the headers of a remote chunk are walked.
struct HeaderWalk {
  /// Small pages are cheaper to read through than to step over.
  uint64_t bytes_per_read;
  /// The reads of a single walker.
  uint64_t steps;
  /// How many make it quickest, if each has a connection.
  unsigned useful_scouts;

  HeaderWalk(const Chunk& chunk, const ReadCosts& costs);

  /// Its share of the connections, if walks of `all_steps` are made side by side.
  unsigned scouts_among(uint64_t all_steps, uint64_t connections) const;
};

/// Of the first `fraction` of the chunk's bytes.
KnownHeaders scout_headers(const ParquetFile& file, const Chunk& chunk, double fraction,
                           unsigned scouts);

}  // namespace ladle::parquet
