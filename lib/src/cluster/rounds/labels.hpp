#pragma once

#include <string_view>

#include "selection/split/part_sizes.hpp"

namespace ladle::cluster {

/// Says what becomes of a chosen record. In a run of labels, the word is the record's position, and
/// a record that is chosen twice has two labels.
struct Label {
  /// The record's part in a split. For a selector with an order of its own, its word in that order.
  uint64_t value = 0;

  /// The entry leaves out the zero bytes at the end.
  std::string_view entry() const {
    const std::string_view bytes(reinterpret_cast<const char*>(&value), sizeof value);
    return bytes.substr(0, bytes.find_last_not_of('\0') + 1);
  }

  static Label of(std::string_view entry) {
    Label label;
    entry.copy(reinterpret_cast<char*>(&label.value), sizeof label.value);
    return label;
  }
};

}  // namespace ladle::cluster
