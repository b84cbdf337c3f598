// The passes of a Population that look into its records: for a filter, for bins, and for the values
// that a selector needs.

#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "base/checks.hpp"
#include "base/record_relay.hpp"
#include "formats/column_choice.hpp"
#include "readers/population.hpp"
#include "readers/value_bins.hpp"

namespace ladle {
namespace {

class IgnoringBatch final : public RowBatch {
 public:
  void take(std::span<const Record> /*records*/, std::span<const RowValues> /*values*/) override {}
  void end(Executor& /*executor*/) override {}
};

/// Passes on the records at a cursor's positions.
class PickingBatch final : public RowBatch {
 public:
  PickingBatch(PositionCursor& cursor, RecordRelay& relay) : cursor_(cursor), relay_(relay) {}

  void take(std::span<const Record> records, std::span<const RowValues> /*values*/) override {
    offered_.insert(offered_.end(), records.begin(), records.end());
  }

  void end(Executor& executor) override {
    if (offered_.empty()) return;
    picked_.clear();
    const uint64_t first = offered_.front().position;
    for (PositionBatch wanted; !(wanted = cursor_.peek_below(first + offered_.size())).empty();
         cursor_.skip(wanted.size())) {
      for (const uint64_t position : wanted) picked_.push_back(offered_[position - first]);
    }
    offered_.clear();
    relay_.write_all(picked_, executor);
  }

 private:
  PositionCursor& cursor_;
  RecordRelay& relay_;
  std::vector<Record> offered_;
  std::vector<Record> picked_;
};

}  // namespace

void Population::reset_first_positions() {
  for (FirstPositions* firsts : {&first_positions_, &first_input_positions_}) {
    *firsts = FirstPositions(readers_.size());
    std::fill(firsts->begin(), firsts->end(), UINT64_MAX);
  }
}

void Population::learn_columns(const Inputs& inputs) {
  reset_first_positions();
  for (size_t input = 0; input < inputs.size(); ++input) {
    if (options().union_by_name) columns_.add_columns_of(readers_[input]->input().layout());
    columns_.add_folder_keys_of(inputs[input]);
  }
}

void Population::open_filter() {
  const InputOptions& given = options();
  const auto add = [this](const std::string& name, std::optional<WhereClause> clause) {
    // An empty input has no columns, and no record will be tested.
    filter_.add(name, header_.is_set() ? columns_.open(name) : make_file_column(),
                std::move(clause));
  };
  try {
    if (given.match) {
      filter_.add("", make_record_column(header_.layout()), WhereClause::searching(*given.match));
    }
    // A record without a match is a bad record, whether or not its groups are used.
    if (given.extract) add(columns_.first_extracted(), WhereClause::searching(""));
    for (const std::string& text : given.where) {
      const WhereClause clause(text);
      clause.refuse_column_as_value(columns_.stored_names());
      add(clause.column(), clause);
    }
    if (!is_json(*header_.layout().format) || !header_.intent().may_scan) return;
    // A field that the first records lack may be a typing error, which only a scan can tell.
    for (const ColumnChoice& choice : parse_column_choices(given.columns, {})) {
      if (!header_.head_mentions(choice.column.substr(choice.column.rfind('.') + 1) + '"'))
        add(choice.column, std::nullopt);
    }
  } catch (const InputError& error) {
    columns_.rethrow_with_name(error);
  }
}

void Population::hold_out(RowFilter::Holdout holdout, std::function<void(const Record&)> receive) {
  filter_.set_holdout(std::move(holdout));
  receive_held_out_ = std::move(receive);
}

void Population::count_matches() {
  if (is_filtered() && !has_all_matches_)
    scan({}, {[] { return std::make_unique<IgnoringBatch>(); }});
}

void Population::scan_numbers(const std::string& column, RowSink sink) {
  RowColumns columns = columns_.open(ColumnNames{.weight = column});
  columns.reads_any_number = columns.weight != nullptr;
  scan(std::move(columns), std::move(sink));
}

void Population::find_bins(uint64_t memory) {
  for (const BinRequest& request : parse_bin_requests(options().bins)) {
    BinFinder finder(context_, memory);
    scan_numbers(request.column, {[&] { return finder.make_batch(); }});
    columns_.set_bins(request.column, std::move(finder).cut_into(request.bins));
  }
}

void Population::take(PositionCursor& cursor, RecordSink& sink, uint64_t first) {
  if (!is_filtered()) return take_unfiltered(cursor, sink, first);
  if (!scans_whole_records()) count_matches();
  if (has_all_matches_) {
    InputPositionCursor input_positions(cursor, matches_, counted_.value());
    RenumberingSink renumbering(sink, matches_);
    return take_unfiltered(input_positions, renumbering, 0);
  }
  RecordRelay relay(sink);
  RowSink picking{[&] { return std::make_unique<PickingBatch>(cursor, relay); }};
  if (context_.prefers_prompt_output()) picking.flush = [&] { sink.flush(); };
  scan({}, std::move(picking));
}

void Population::scan_columns(const ColumnNames& names, RowSink sink) {
  scan(columns_.open(names), std::move(sink));
}

void Population::scan(RowColumns columns, RowSink sink) {
  if (is_filtered()) columns.filter = std::make_unique<RowFilter>(filter_.clone());
  const FilterLog log{[this](std::span<const Record> passed) {
                        if (has_all_matches_) return;
                        for (const Record& record : passed) matches_.add(record.position);
                      },
                      [this](const Record& record) {
                        if (!has_all_matches_) receive_held_out_(record);
                      }};
  ColumnScanner scanner(std::move(columns), std::move(sink), log);
  size_t announced = scans_whole_records() ? readers_.size() : 0;
  pass([&](uint64_t /*records_before*/) {
    if (taking_from_ >= announced) announced = announce_scan(scanner.columns());
    return reader(taking_from_).scan_columns(scanner, context_);
  });
  if (is_filtered()) {
    if (has_all_matches_ && scanner.passed() != matches_.size()) throw_changed(name());
    has_all_matches_ = true;
    check_count(matches_.size(), expected_);
  }
  const auto& spellings = scanner.columns().spellings;
  findings_ = {.records = counted_.value(),
               .matched = is_filtered() ? matches_.size() : counted_.value(),
               .skipped = scanner.skipped() - scanner.unfiltered(),
               .unfiltered = scanner.unfiltered(),
               .first_skipped = scanner.first_skipped(),
               .conditions = filter_.findings(),
               .groups = spellings ? spellings->values() : GroupSpellings::Values()};
  if (is_whole()) review_findings();
}

void Population::review_findings() {
  const auto& [records, matched, skipped, unfiltered, first_skipped, conditions, groups] =
      findings_;
  filter_.review(name());
  if (has_filter_options(options()) && !receive_held_out_ && records > 0 && matched == 0)
    context().note_about(name(), "no record passes the filter");
  if (!groups.empty()) {
    GroupSpellings spellings;
    spellings.add(groups);
    spellings.refuse_twins(name());
    has_numeric_groups_ = spellings.are_mostly_numbers();
  }
  if (skipped + unfiltered == 0) return;
  if (unfiltered == records || (skipped > 0 && skipped == matched))
    throw InputError("no record can be read; the first: " + first_skipped);
  context().note(fmt::format("skipped {} of {}; the first: {}", with_commas(skipped + unfiltered),
                             counted(records, "record"), first_skipped));
}

void Population::report_matches(Report& report) const {
  if (!has_filter_options(options()) && !receive_held_out_) return;
  report.matched = counted_records();
  report.records = counted_.value_or(0);
  report.skipped = findings_.skipped + findings_.unfiltered;
}

}  // namespace ladle
