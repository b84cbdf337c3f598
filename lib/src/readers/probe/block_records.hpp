#pragma once

#include <vector>

#include "base/record_sink.hpp"
#include "readers/probe/block_window.hpp"
#include "scan/record_map.hpp"

namespace ladle {

/// Finds and copies the records of single blocks. The format's finder says where a record starts,
/// and the format's scanner says where it ends.
///
/// A record belongs to the block that holds the line end before the record. The first record
/// belongs to the block in which it starts. So every record belongs to exactly one block, and a
/// block's records can be found without reading any earlier block.
class BlockRecords {
 public:
  /// The format must have a finder.
  BlockRecords(const Input& input, const ProbeOptions& options);

  /// Sets `starts` to the offsets of the records that belong to the window's block. Throws
  /// InputError if the data contradicts the options.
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
  /// Holds a copy of the bytes to scan. A scanner reads whole words, which could run past the end
  /// of a window.
  Buffer scanned_{kPageSize};
  RecordMap map_;
};

}  // namespace ladle
