#pragma once

#include "selection/keys/key_router.hpp"
#include "selection/selector.hpp"
#include "selection/split/part_sizes.hpp"

namespace ladle {

/// A selector that chooses every record that is not skipped, and assigns each to a part. The
/// PartSizes must outlive the splitter.
class Splitter : public Selector {
 public:
  /// Fills `parts` with the parts of the next records that are passed on. The caller must ask once
  /// for each record, in order.
  virtual void next_parts(std::span<PartNumber> parts) = 0;

  /// Receives the number of records that each part got. May make a note, or throw InputError.
  virtual void review_parts(const Sizes& /*records*/, const Population& /*population*/) const {}
};

/// Checks a split by keys. Throws InputError if a part is empty although its proportion is not 0,
/// unless the options allow that.
void refuse_empty_parts(const Sizes& proportions, const Sizes& filled,
                        const Population& population);

std::unique_ptr<Splitter> uniform_splitter(const PartSizes& sizes);
std::unique_ptr<Splitter> stratified_splitter(const ColumnList& columns, const PartSizes& sizes);
std::unique_ptr<Splitter> keyed_splitter(const ColumnList& columns, const PartSizes& sizes);
std::unique_ptr<Splitter> stratified_key_splitter(const ColumnList& keys, const ColumnList& groups,
                                                  const PartSizes& sizes);

}  // namespace ladle
