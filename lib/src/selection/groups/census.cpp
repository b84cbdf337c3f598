#include "selection/groups/census.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace ladle {
namespace {

constexpr size_t kScreenful = 24;
constexpr size_t kMostInANote = 8;

}  // namespace

class Census::Batch final : public RowBatch {
 public:
  Batch(Census& census, std::unique_ptr<RowBatch> next)
      : census_(census), next_(std::move(next)), counts_(census.quotas_ + kScreenful) {}

  void take(std::span<const Record> records, std::span<const RowValues> rows) override {
    next_->take(records, rows);
    const ReadLock lock(census_.mutex_);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (rows[i].is_skipped() || census_.is_surely_unlisted(rows[i].value)) continue;
      if (const uint64_t number = census_.numbers_.of(rows[i].value); number != GroupTable::kNone) {
        ++counts_[number];
      } else if (!census_.has_more_) {
        new_group_rows_.emplace_back(rows[i].value, records[i]);
      }
    }
  }

  void end(Executor& executor) override {
    for (const auto& [group, record] : new_group_rows_) {
      if (const auto number = census_.number_of(group, record)) ++counts_[*number];
    }
    new_group_rows_ = {};
    for (size_t number = 0; number < census_.listed_.size(); ++number) {
      census_.listed_[number].records += std::exchange(counts_[number], 0);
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
      quotas_(quotas.size()) {
  for (const Quota& quota : quotas) list(ValueHash::of(quota.value), quota.value);
}

void Census::list(const ValueHash& group, std::string value) {
  numbers_.lower(group, listed_.size());
  sieve_[group.low % sieve_.size()] = true;
  listed_.push_back({std::move(value)});
  listed_hashes_.push_back(group);
}

void Census::scan(const std::function<std::unique_ptr<RowBatch>()>& make_batch) {
  const auto make_counting_batch = [&] { return std::make_unique<Batch>(*this, make_batch()); };
  selection_.population.scan_columns(
      columns_, columns_.value.empty() ? RowSink{make_batch} : RowSink{make_counting_batch});
  selection_.end_stage(&Timings::count);
  check_quotas();
}

std::optional<uint64_t> Census::number_of(const ValueHash& group, const Record& record) {
  if (const uint64_t number = listed_number(group); number != GroupTable::kNone) return number;
  if (has_more_) return std::nullopt;
  const WriteLock lock(mutex_);
  has_more_ = listed_.size() == quotas_ + kScreenful;
  if (has_more_) return std::nullopt;
  list(group, namer_.value_of(record));
  return listed_.size() - 1;
}

void Census::check_quotas() const {
  const auto missing = std::ranges::find(listed_, 0U, &GroupReport::records);
  if (missing == listed_.end()) return;
  std::string names;
  size_t occurring = 0;
  for (const GroupReport& group : listed_) {
    if (group.records == 0 || ++occurring > kScreenful) continue;
    names += (names.empty() ? "" : ", ") + quote(group.value);
  }
  const bool may_be_several = missing->value.find('=') != std::string::npos;
  throw InputError(fmt::format("{}: no group has the value {} of --quota; there are {}{}{}",
                               selection_.population.name(), quote(missing->value),
                               names.empty() ? "none" : names,
                               has_more_ || occurring > kScreenful ? " and more" : "",
                               may_be_several ? "; give --quota once for each value" : ""));
}

uint64_t Census::records_without_quota() const {
  const Population& population = selection_.population;
  uint64_t records = population.counted_records().value() - population.skipped_records();
  for (size_t number = 0; number < quotas_; ++number) records -= listed_[number].records;
  return records;
}

void Census::add(const ValueHash& group, const Outcome& outcome) {
  const uint64_t number = listed_number(group);
  GroupReport* const listed = number == GroupTable::kNone ? nullptr : &listed_[number];
  if (listed != nullptr) listed->sampled = outcome.taken;
  if (!outcome.is_short) return;
  ++short_groups_;
  if (named_short_groups_.size() == kMostInANote) return;
  const bool counts_by_weight = outcome.gave_all && columns_.weight;
  if (listed != nullptr) {
    const uint64_t records = counts_by_weight ? outcome.taken : listed->records;
    named_short_groups_.push_back({listed->value, records, counts_by_weight, {}});
  } else if (outcome.example_position) {
    named_short_groups_.push_back({{}, outcome.taken, counts_by_weight, outcome.example_position});
  }
}

void Census::finish(const std::function<void(const SelectionContext&)>& deliver) {
  if (columns_.value.empty()) return deliver(selection_);
  std::vector<uint64_t> witnesses;
  for (const ShortGroup& group : named_short_groups_) {
    if (group.example_position) witnesses.push_back(*group.example_position);
  }
  const auto name_its_group = [this](const Record& record) {
    std::ranges::find(named_short_groups_, record.position, &ShortGroup::example_position)->value =
        namer_.value_of(record);
  };
  RecordTap tap(witnesses, name_its_group, &selection_.selected);
  deliver(witnesses.empty() ? selection_ : selection_.into(tap));
  note_short_groups();

  Report& report = selection_.report;
  report.has_more_groups = has_more_ || listed_.size() > kScreenful;
  report.groups = listed_;
  report.groups.resize(std::min(listed_.size(), kScreenful));
  std::ranges::sort(report.groups, {}, &GroupReport::value);
}

void Census::note_short_groups() const {
  if (short_groups_ == 0) return;
  std::vector<ShortGroup> named = named_short_groups_;
  std::ranges::sort(named, {}, &ShortGroup::value);
  std::string names;
  for (const ShortGroup& group : named) {
    names += fmt::format("{} {} has {}{}", names.empty() ? ":" : ",",
                         quote(group.value.value_or("?")), counted(group.records, "record"),
                         group.counts_by_weight ? " with a weight above 0" : "");
  }
  if (!named.empty() && named.size() < short_groups_) names += ", and so on";
  const char* fault =
      columns_.size ? " fell short of the budget" : " gave no record, or fewer than asked for";
  selection_.context().note(counted(short_groups_, "group") + fault + names);
}

}  // namespace ladle
