#include "selection/groups/census.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace ladle {

class Census::Batch final : public RowBatch {
 public:
  Batch(Census& census, std::unique_ptr<RowBatch> next)
      : census_(census),
        next_(std::move(next)),
        counts_(census.listing_.quotas + GroupListing::kScreenful) {}

  void take(std::span<const Record> records, std::span<const RowValues> rows) override {
    next_->take(records, rows);
    const ReadLock lock(census_.mutex_);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (rows[i].is_skipped() || census_.is_surely_unlisted(rows[i].value)) continue;
      if (const uint64_t number = census_.numbers_.of(rows[i].value); number != GroupTable::kNone) {
        ++counts_[number];
      } else if (!census_.listing_.has_more) {
        new_group_rows_.emplace_back(rows[i].value, records[i]);
      }
    }
  }

  void end(Executor& executor) override {
    for (const auto& [group, record] : new_group_rows_) {
      if (const auto number = census_.number_of(group, record)) ++counts_[*number];
    }
    new_group_rows_ = {};
    for (size_t number = 0; number < census_.listing_.groups.size(); ++number) {
      census_.listing_.groups[number].records += std::exchange(counts_[number], 0);
    }
    next_->end(executor);
  }

 private:
  Census& census_;
  std::unique_ptr<RowBatch> next_;
  std::vector<uint32_t> counts_;
  std::vector<std::pair<ValueHash, Record>> new_group_rows_;
};

Census::Census(const SelectionContext& selection, const ColumnNames& columns,
               const std::vector<Quota>& quotas)
    : selection_(selection),
      columns_(columns),
      namer_(selection.population, columns.value),
      listing_(selection.subset != nullptr ? selection.subset->listing : GroupListing::of(quotas)) {
  listing_.forget_records();
  for (size_t number = 0; number < listing_.hashes.size(); ++number) add_to_table(number);
}

void Census::add_to_table(size_t number) {
  const ValueHash& group = listing_.hashes[number];
  numbers_.lower(group, number);
  sieve_[group.low % sieve_.size()] = true;
}

void Census::scan(const std::function<std::unique_ptr<RowBatch>()>& make_batch) {
  const auto make_counting_batch = [&] { return std::make_unique<Batch>(*this, make_batch()); };
  selection_.population.scan_columns(
      columns_, columns_.value.empty() ? RowSink{make_batch} : RowSink{make_counting_batch});
  selection_.end_stage(&Timings::count);
  if (selection_.subset == nullptr) listing_.check_quotas(selection_.population.name());
}

std::optional<uint64_t> Census::number_of(const ValueHash& group, const Record& record) {
  if (const uint64_t number = listed_number(group); number != GroupTable::kNone) return number;
  if (listing_.has_more) return std::nullopt;
  const WriteLock lock(mutex_);
  listing_.has_more = listing_.is_full();
  if (listing_.has_more) return std::nullopt;
  listing_.groups.push_back({namer_.value_of(record)});
  listing_.hashes.push_back(group);
  add_to_table(listing_.groups.size() - 1);
  return listing_.groups.size() - 1;
}

uint64_t Census::records_without_quota() const {
  const Population& population = selection_.population;
  const RowSubset* subset = selection_.subset;
  uint64_t records = subset != nullptr
                         ? subset->readable_records
                         : population.counted_records().value() - population.skipped_records();
  const GroupListing& whole = subset != nullptr ? subset->listing : listing_;
  for (size_t number = 0; number < whole.quotas; ++number) records -= whole.groups[number].records;
  return records;
}

void Census::add(const ValueHash& group, const Outcome& outcome) {
  const uint64_t number = listed_number(group);
  GroupReport* const listed = number == GroupTable::kNone ? nullptr : &listing_.groups[number];
  if (listed != nullptr) listed->sampled = outcome.taken;
  if (!outcome.is_short) return;
  ++listing_.short_groups;
  if (listing_.named_short_groups.size() == GroupListing::kMostInANote) return;
  const bool counts_by_weight = outcome.gave_all && columns_.weight;
  if (listed != nullptr) {
    const uint64_t records = counts_by_weight ? outcome.taken : listed->records;
    listing_.named_short_groups.push_back({listed->value, records, counts_by_weight, {}});
  } else if (outcome.example_position && selection_.population.has_records()) {
    listing_.named_short_groups.push_back(
        {{}, outcome.taken, counts_by_weight, outcome.example_position});
  }
}

void Census::finish(const std::function<void(const SelectionContext&)>& deliver) {
  if (columns_.value.empty()) return deliver(selection_);
  std::vector<uint64_t> witnesses;
  for (const GroupListing::ShortGroup& group : listing_.named_short_groups) {
    if (group.example_position) witnesses.push_back(*group.example_position);
  }
  const auto name_its_group = [this](const Record& record) {
    std::ranges::find(listing_.named_short_groups, record.position,
                      &GroupListing::ShortGroup::example_position)
        ->value = namer_.value_of(record);
  };
  RecordTap tap(witnesses, name_its_group, &selection_.selected);
  deliver(witnesses.empty() ? selection_ : selection_.into(tap));
  if (selection_.subset != nullptr) {
    selection_.subset->listing = listing_;
  } else {
    listing_.add_to(selection_.report, columns_.size.has_value(), selection_.context());
  }
}

}  // namespace ladle
