#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "base/record_sink.hpp"
#include "formats/where_clause.hpp"
#include "scan/group_spellings.hpp"

namespace ladle {

/// Decides which records are part of a filtered population. Each thread uses a clone of its own.
class RowFilter {
 public:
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

  /// Call it before `passes`, and whenever the records come from another input.
  void begin_input(const Layout& layout);
  /// The column of the first condition, if that condition orders plain numbers. Otherwise null.
  Column* first_numeric_column() const {
    return !tests_.empty() && tests_[0].ordering != nullptr ? tests_[0].column.get() : nullptr;
  }
  /// Whether the record meets all conditions. If `known` has data, it is the record's value in
  /// `first_numeric_column`. Throws BadRecord.
  bool passes(std::string_view record, const Layout& layout, std::string_view known = {}) {
    // The result of the last test causes no branch here, which would often be mispredicted.
    bool result = true;
    for (auto& test : tests_) {
      if (!result) break;
      result = test.passes(record, layout, std::exchange(known, {}));
    }
    return result;
  }
  bool has_holdout() const { return static_cast<bool>(holdout_.takes); }
  /// For a record that passes. Throws BadRecord.
  bool holds_out(std::string_view record, const Layout& layout) const {
    return has_holdout() && holdout_.takes(record, layout);
  }

  /// Gives the range of a stored column in a part of an input, if that is known.
  using RangeOf = std::function<std::optional<ValueRange>(size_t leaf)>;
  /// Returns false only if no record of that part can pass.
  bool may_pass(const RangeOf& range_of) const;

  /// Call it after a scan of `input`. Throws InputError if no record had a column that was tested,
  /// or if a value seems to be meant by a condition but is spelled differently.
  void review(const std::string& input) const;

  /// What `review` needs to know about one condition.
  struct Finding {
    bool was_tested = false;
    bool was_found = false;
    GroupSpellings::Values values = {};
  };
  std::vector<Finding> findings() const;
  /// Adds the findings of the same filter in another process.
  void add_findings(const std::vector<Finding>& findings);

  void list_leaves(std::vector<size_t>& leaves) const;
  RowFilter clone() const;

 private:
  /// What all clones know of one condition.
  struct Shared {
    std::string name;
    std::optional<WhereClause> clause;
    std::atomic<bool> was_tested = false;
    std::atomic<bool> was_found = false;
    /// For = and !=: the values that were compared, while there are few.
    GroupSpellings spellings;
  };
  struct Test {
    std::shared_ptr<Shared> shared;
    std::unique_ptr<Column> column;
    DecimalMark mark = DecimalMark::point;
    bool was_found = false;
    std::unique_ptr<GroupSpellings::Feeder> feeder = nullptr;
    /// The clause, if it can take a plain number.
    const WhereClause* ordering = nullptr;

    bool passes(std::string_view record, const Layout& layout, std::string_view known) {
      if (ordering == nullptr || !was_found) return passes_by_text(record, layout);
      const double number = known.data() != nullptr ? parse_short_decimal(known)
                                                    : column->plain_number(record, layout);
      return std::isnan(number) ? passes_by_text(record, layout) : ordering->holds_for(number);
    }
    bool passes_by_text(std::string_view record, const Layout& layout);
  };

  std::vector<Test> tests_;
  Holdout holdout_;
};

}  // namespace ladle
