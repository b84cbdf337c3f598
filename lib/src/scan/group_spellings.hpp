#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>

#include "base/mutex.hpp"
#include "base/units.hpp"

namespace ladle {

/// Keeps the values of the groups for as long as they are few, to find two that are one word in two
/// spellings. Among many values, such as IDs, that happens by chance and means nothing.
class GroupSpellings {
 public:
  static constexpr size_t kFewGroups = 24;

  /// One thread's way in, which passes on each value once.
  class Feeder {
   public:
    explicit Feeder(GroupSpellings& spellings) : spellings_(spellings) {}

    void add(uint64_t hash, std::string_view value) {
      if (passed_on_ <= kFewGroups && seen_[hash % seen_.size()] != hash) add_unseen(hash, value);
    }

   private:
    void add_unseen(uint64_t hash, std::string_view value);

    GroupSpellings& spellings_;
    /// A hash lies in its own slot, or else in the next free one.
    std::array<uint64_t, 1024> seen_{};
    size_t passed_on_ = 0;
  };

  /// After the scan: throws InputError if two of a few groups differ only in letter case or in
  /// Unicode form. `input` is for the message.
  void refuse_twins(const std::string& input) const;

 private:
  mutable Mutex mutex_;
  /// By their hashes. It stops growing once they are more than a few.
  std::map<uint64_t, std::string> values_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
