#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"
#include "ladle/output.hpp"
#include "storage/context.hpp"

namespace ladle {

constexpr std::string_view kNumberMark = "{}";
constexpr size_t kShardDigits = 5;
/// For the files of a cluster that writes one for each task.
constexpr size_t kPartDigits = 6;

/// The names of an output's shards or folds, which differ in a number that counts from 1.
struct NumberedFiles {
  /// The last "{}" in the pattern stands for the number.
  std::string pattern;
  /// A number with fewer digits is padded with zeros.
  size_t digits = 1;
  /// How many files come before the one that `name_of` calls the first.
  uint64_t skipped = 0;

  /// Returns the pattern of the outputs' names. Returns nothing unless the outputs are files that
  /// are numbered 1, 2 and so on.
  static std::optional<NumberedFiles> of_folds(const std::vector<Output>& outputs);

  std::string name_of(uint64_t number) const;

  /// Throws InputError if a file exists whose number is above `count` and at most `last`, or if
  /// shards exist where a cluster's parts are written or the other way round. A reader would
  /// mistake that file for a part of this output.
  void check_none_after(uint64_t count, Context& context, uint64_t last = UINT64_MAX) const;
};

}  // namespace ladle
