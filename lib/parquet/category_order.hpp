#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace ladle::parquet {

/// Merges the ordered category lists that several files have for one column into a single order.
/// For example, "lo < hi" and "lo < mid < hi" give "lo < mid < hi".
class CategoryOrder {
 public:
  /// Adds one file's categories, which must be in ascending order. Gives up once the distinct
  /// categories of all lists exceed 1 MiB.
  void add(std::span<const std::string> categories);
  /// Marks the order as unknown. Call this when a list could not be read.
  void give_up();

  /// Returns nothing if the lists contradict each other, or leave the order of two categories open,
  /// or after give_up().
  std::optional<std::vector<std::string>> merged() const;
  /// A number that changes whenever a list adds a category or orders a new pair.
  size_t digest() const { return has_given_up_ ? SIZE_MAX : facts_; }

 private:
  /// Maps each category to the categories that directly follow it in some list.
  std::map<std::string, std::set<std::string_view>> successors_;
  size_t facts_ = 0;
  size_t bytes_ = 0;
  bool has_given_up_ = false;
};

}  // namespace ladle::parquet
