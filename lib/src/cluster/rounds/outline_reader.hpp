#pragma once

#include <vector>

#include "cluster/site.hpp"

namespace ladle::cluster {

/// An outline has one of these for each record of its stretch.
struct OutlineEntry {
  uint64_t word;
  /// The size of this record and of those before it in the outline.
  uint64_t end;
};

/// Looks up the records of an output in its outlines, by their numbers or by their offsets. It
/// reads only the pages that it needs.
class OutlineReader {
 public:
  OutlineReader(Site& site, const std::vector<Outline::Result>& outlines);

  uint64_t records() const { return first_records_.back(); }
  uint64_t bytes() const { return first_bytes_.back(); }

  /// The size of all records before that one, which may be one past the last.
  uint64_t offset_of(uint64_t record);
  /// The number of the record that holds the byte at `offset`, or `records()` if none does.
  uint64_t record_at(uint64_t offset);

  /// Describes the records [first, end), of which there must be some.
  Portion portion_of(uint64_t first, uint64_t end);

 private:
  static constexpr uint64_t kPageEntries = 4 * kKiB;

  /// Its `end` counts from the start of the output.
  OutlineEntry entry(uint64_t record);

  Site& site_;
  const std::vector<Outline::Result>& outlines_;
  /// For each outline and for the end, the records and the bytes before it.
  std::vector<uint64_t> first_records_ = {0};
  std::vector<uint64_t> first_bytes_ = {0};

  size_t open_outline_ = SIZE_MAX;
  std::unique_ptr<ByteSource> file_;
  /// The entries that were read last, and the record of the first.
  std::vector<OutlineEntry> page_;
  uint64_t page_start_ = 0;
};

}  // namespace ladle::cluster
