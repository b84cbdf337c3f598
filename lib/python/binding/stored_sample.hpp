#pragma once

#include "readers/common_header.hpp"

namespace ladle::python {

/// A finished sample. A small part is kept in memory, and the rest in unnamed scratch files.
/// Parquet rows are kept in the form in which they were read, so that they can be converted to
/// either text or a table.
struct StoredSample {
  explicit StoredSample(const RunOptions& job);

  void add(std::string_view record) {
    bytes.append(record);
    ends.append_value(bytes.size());
  }
  void describe(const CommonHeader& common) {
    layout = common.layout();
    names = common.columns().names;
  }

  RunOptions options;
  Context context{options};
  Spool bytes{context, 4 * kMiB};
  /// Where each record ends in `bytes`.
  Spool ends{context, kMiB};
  std::string header;
  Layout layout;
  std::vector<std::string> names;
  std::string report;
};

}  // namespace ladle::python
