#pragma once

#include <vector>

#include "base/record_sink.hpp"
#include "readers/probe/block_window.hpp"
#include "scan/record_map.hpp"

namespace ladle {

/// The records of single blocks. The format's finder says where they start, and its scanner where
/// they end.
///
/// A record belongs to the block that holds the line end before it, and the first record to the
/// block in which it starts. So each has exactly one block, and a block can tell its records by
/// looking ahead.
class BlockRecords {
 public:
  /// The format must have a finder.
  BlockRecords(const Input& input, const ProbeOptions& options);

  /// The offsets of the records that belong to the window's block. Throws InputError if what it
  /// sees contradicts the options.
  void find(BlockWindow& window, std::vector<uint64_t>& starts) const;

  /// Passes on the record that starts at `offset`.
  void copy(BlockWindow& window, uint64_t offset, uint64_t position, RecordSink& sink);

 private:
  bool is_record(BlockWindow& window, uint64_t offset) const;
  size_t scan(std::string_view fragment, bool is_first, ScanState& state);
  std::string tail_after(const InputEnd& end, uint64_t offset) const;
  void check_length(uint64_t offset, uint64_t length) const;
  [[noreturn]] void refuse(uint64_t offset, std::string_view fault) const;

  const Input& input_;
  const ProbeOptions& options_;
  RecordFinder finder_;
  std::unique_ptr<Scanner> scanner_;
  Buffer scanned_{kPageSize};  // A scanner reads whole words, which a window may not have.
  RecordMap map_;
};

}  // namespace ladle
