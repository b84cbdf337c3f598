#pragma once

#include "selection/selector.hpp"
#include "selection/split/part_sizes.hpp"

namespace ladle {

/// A selector that chooses every record, and names a part for each. The options and the sizes must
/// outlive it.
class Splitter : public Selector {
 public:
  /// The part of the record that is being passed on. It is asked once for each.
  virtual size_t next_part() = 0;

 protected:
  /// Not that of a sample, or a split of one with the same seed would have all keys in its first
  /// part.
  static constexpr uint32_t kSalt = 1;
};

std::unique_ptr<Splitter> uniform_splitter(const PartSizes& sizes);
std::unique_ptr<Splitter> stratified_splitter(const std::string& column, const PartSizes& sizes);
std::unique_ptr<Splitter> keyed_splitter(const std::string& column, const PartSizes& sizes);

/// Reads all of a population that has been counted.
inline void deliver_all(const SelectionContext& selection) {
  const uint64_t records = selection.population.counted_records().value();
  selection.deliver([&] { return complement_of(stream_of({}), records); }, Repeats::drop);
}

}  // namespace ladle
