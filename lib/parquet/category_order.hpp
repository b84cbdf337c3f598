#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace ladle::parquet {

/// The order of a column's categories, from the lists that several files have of them. "lo < hi"
/// and "lo < mid < hi" give "lo < mid < hi".
class CategoryOrder {
 public:
  /// They ascend. Once all lists together have over 1 MiB of different ones, it gives up.
  void add(std::span<const std::string> categories);
  /// For a list that could not be read.
  void give_up();

  /// Empty if the lists contradict each other, or leave the order of two categories open.
  std::optional<std::vector<std::string>> merged() const;
  /// It changes whenever a list adds something.
  size_t digest() const { return has_given_up_ ? SIZE_MAX : facts_; }

 private:
  /// For each category, those that come directly after it in some list.
  std::map<std::string, std::set<std::string_view>> successors_;
  size_t facts_ = 0;
  size_t bytes_ = 0;
  bool has_given_up_ = false;
};

}  // namespace ladle::parquet
