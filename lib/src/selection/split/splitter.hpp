#pragma once

#include "selection/selector.hpp"
#include "selection/split/part_sizes.hpp"

namespace ladle {

/// A selector that chooses every record that is not skipped, and names a part for each. The options
/// and the sizes must outlive it.
class Splitter : public Selector {
 public:
  /// The parts of the next records that are passed on. It is asked once for each, in order.
  virtual void next_parts(std::span<PartNumber> parts) = 0;

 protected:
  /// Not that of a sample, or a split of one with the same seed would have all keys in its first
  /// part.
  static constexpr uint32_t kSalt = 1;
};

std::unique_ptr<Splitter> uniform_splitter(const PartSizes& sizes);
std::unique_ptr<Splitter> stratified_splitter(const ColumnList& columns, const PartSizes& sizes);
std::unique_ptr<Splitter> keyed_splitter(const ColumnList& columns, const PartSizes& sizes);
std::unique_ptr<Splitter> stratified_key_splitter(const ColumnList& keys, const ColumnList& groups,
                                                  const PartSizes& sizes);

}  // namespace ladle
