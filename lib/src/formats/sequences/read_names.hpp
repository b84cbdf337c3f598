#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "formats/record_format.hpp"

// What the names of FASTQ reads say about mates.

namespace ladle {

/// A read's name, up to the first space, gathered from the fragments of the read.
class ReadName {
 public:
  static constexpr size_t kLongest = 1024;

  void add(std::string_view fragment);
  const std::string& text() const { return text_; }
  void clear();

 private:
  std::string text_;
  bool is_complete_ = false;
};

/// Holds the names of mates against each other, pair after pair.
class MateCheck {
 public:
  /// Names agree if they are equal, apart from each mate's own /1, .1 or _R1.
  bool agree(std::string_view first, std::string_view second);

 private:
  /// A .1 may also be the read's own number, which shows in that it does not stay the same.
  std::optional<std::pair<char, char>> usual_numbers_;
};

/// For interleaved reads: throws InputError at a pair whose names disagree. Null for others.
std::unique_ptr<RecordAudit> make_pair_audit(const AuditSetting& setting);

/// Whether the reads that start in `data[from, to)` include two pairs of mates in a row.
bool has_interleaved_mates(const char* data, size_t from, size_t to, Marks marks);

}  // namespace ladle
