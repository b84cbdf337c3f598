#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/mutex.hpp"
#include "base/units.hpp"

namespace ladle {

/// Collects the values of the groups while there are few, to detect two groups that are different
/// spellings of one word. With many values, such as IDs, that happens by chance and means nothing.
class GroupSpellings {
 public:
  static constexpr size_t kFewGroups = 24;

  /// The values, keyed by their hashes. It stops growing once it has more than kFewGroups.
  using Values = std::map<uint64_t, std::string>;

  /// Adds to `values` those of another scan.
  static void merge(const Values& more, Values& values);

  Values values() const;
  void add(const Values& more);

  /// Each thread adds values through its own Feeder, which passes each distinct value on only once.
  class Feeder {
   public:
    explicit Feeder(GroupSpellings& spellings) : spellings_(spellings) {}

    bool has_many() const { return passed_on_ > kFewGroups; }

    void add(uint64_t hash, std::string_view value) {
      if (!has_many() && seen_[hash % seen_.size()] != hash) add_unseen(hash, value);
    }

   private:
    void add_unseen(uint64_t hash, std::string_view value);

    GroupSpellings& spellings_;
    /// A hash set with linear probing. 0 marks a free slot.
    std::array<uint64_t, 1024> seen_{};
    size_t passed_on_ = 0;
  };

  /// Call it after the scan. Throws InputError if there are few groups, and two of them differ only
  /// in letter case, in Unicode form or by a final period. `input` is the name for the message.
  void refuse_twins(const std::string& input) const;
  /// If there are few values, returns one that is not among `listed`, but is another spelling of
  /// one of them, as True is of true.
  std::optional<std::string> twin_of(const std::vector<std::string>& listed) const;
  /// Whether most of the first values were numbers.
  bool are_mostly_numbers() const;

 private:
  mutable Mutex mutex_;
  Values values_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
