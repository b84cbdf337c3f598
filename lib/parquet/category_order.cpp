#include "parquet/category_order.hpp"

#include "base/units.hpp"

namespace ladle::parquet {

void CategoryOrder::add(std::span<const std::string> categories) {
  if (has_given_up_) return;
  std::set<std::string_view>* after_previous = nullptr;
  for (const std::string& category : categories) {
    const auto [known, is_new] = successors_.try_emplace(category);
    const bool has_new_place =
        after_previous != nullptr && after_previous->insert(known->first).second;
    after_previous = &known->second;
    if (!is_new && !has_new_place) continue;
    ++facts_;
    bytes_ += sizeof(uint32_t) + (is_new ? category.size() : 0);  // As in a dictionary page.
  }
  if (bytes_ > kMiB) give_up();
}

void CategoryOrder::give_up() {
  has_given_up_ = true;
  successors_.clear();
}

// A topological sort. The order is unique only if each step has exactly one candidate.
std::optional<std::vector<std::string>> CategoryOrder::merged() const {
  if (has_given_up_) return std::nullopt;
  std::map<std::string_view, size_t> predecessors;
  for (const auto& [category, successors] : successors_) {
    for (const std::string_view successor : successors) ++predecessors[successor];
  }
  std::vector<std::string_view> lowest;
  for (const auto& [category, successors] : successors_) {
    if (!predecessors.contains(category)) lowest.emplace_back(category);
  }
  std::vector<std::string> order;
  while (lowest.size() == 1) {
    order.emplace_back(lowest.front());
    lowest.clear();
    for (const std::string_view successor : successors_.at(order.back())) {
      if (--predecessors[successor] == 0) lowest.push_back(successor);
    }
  }
  if (order.size() < successors_.size()) return std::nullopt;
  return order;
}

}  // namespace ladle::parquet
