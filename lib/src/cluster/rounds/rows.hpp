#pragma once

#include <functional>

#include "cluster/site.hpp"
#include "selection/row_subset.hpp"

// A *row* is what a selector needs of a record that has passed the filter: its RowValues. Rows lie
// in runs of two kinds:
//
//   written by   word                                      entry
//   ScanTask     the task, and the input position in it    the values
//   Sift         the group, or the task and the row in it  the position, and the values

namespace ladle::cluster {

/// Appends `values` to `out`, without those at the end that have their defaults.
void append_row(const RowValues& values, std::string& out);

/// Visits the rows with their positions in the source. Sifted rows come group by group.
void for_each_row(Site& site, const Rows& rows,
                  const std::function<void(uint64_t position, const RowValues&)>& visit);

/// A population that stands in for some rows, so that a selector can run on them. Whatever the
/// selector takes from it arrives as an empty record.
class StandIn {
 public:
  StandIn(Site& site, size_t source, const Rows& rows, const SourceTotals& totals = {});

  Population& population() const { return population_; }
  RowSubset& subset() { return subset_; }
  Report& report() { return report_; }

  /// What a selector needs to choose among the rows. The chosen ones go to `selected`.
  SelectionContext selection(RecordSink& selected);

 private:
  Population& population_;
  uint64_t seed_;
  uint64_t whole_records_;
  RowSubset subset_;
  Report report_;
  Stopwatch stopwatch_;
};

/// Passes the position of each record to a function.
class PositionSink final : public RecordSink {
 public:
  explicit PositionSink(std::function<void(uint64_t)> take = [](uint64_t) {})
      : take_(std::move(take)) {}

  void write(uint64_t position, std::string_view /*fragment*/, bool last) override {
    if (last) take_(position);
  }

 private:
  std::function<void(uint64_t)> take_;
};

}  // namespace ladle::cluster
