#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <vector>

#include "base/record_sink.hpp"
#include "formats/where_clause.hpp"

namespace ladle {

/// Decides which records are part of a filtered population. Each thread uses a clone of its own.
class RowFilter {
 public:
  enum class Outcome { dropped, passed, held_out };

  /// Says whether a record that has passed is held out. A copy must be usable on another thread.
  struct Holdout {
    std::function<bool(std::string_view record, const Layout& layout)> takes;
    /// The stored columns that `takes`, and the writer of these records, need.
    std::vector<size_t> leaves = {};
  };

  /// Adds a condition on `column`. Without a `clause`, the filter only checks that some record has
  /// the column.
  void add(std::string name, std::unique_ptr<Column> column, std::optional<WhereClause> clause);
  void set_holdout(Holdout holdout) { holdout_ = std::move(holdout); }
  bool is_empty() const { return tests_.empty() && !holdout_.takes; }

  /// Call it before `judge`, and whenever the records come from another input.
  void begin_input(const Layout& layout);
  /// Throws BadRecord.
  Outcome judge(std::string_view record, const Layout& layout);

  /// Gives the range of a stored column in a part of an input, if that is known.
  using RangeOf = std::function<std::optional<ValueRange>(size_t leaf)>;
  /// Returns false only if no record of that part can pass.
  bool may_pass(const RangeOf& range_of) const;

  /// The name of a column that records were tested for, but that none of them had.
  std::optional<std::string> unknown_column() const;

  void list_leaves(std::vector<size_t>& leaves) const;
  RowFilter clone() const;

 private:
  /// What all clones know of one condition.
  struct Shared {
    std::string name;
    std::optional<WhereClause> clause;
    std::atomic<bool> was_tested = false;
    std::atomic<bool> was_found = false;
  };
  struct Test {
    std::shared_ptr<Shared> shared;
    std::unique_ptr<Column> column;
    DecimalMark mark = DecimalMark::point;
    bool was_found = false;
  };

  std::vector<Test> tests_;
  Holdout holdout_;
};

}  // namespace ladle
