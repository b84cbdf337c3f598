#include "cluster/rounds/rows.hpp"

#include <cstring>

namespace ladle::cluster {
namespace {

RowValues row_of(std::string_view entry) {
  RowValues values;
  void* const start =
      entry.size() == sizeof values.weight ? static_cast<void*>(&values.weight) : &values;
  entry.copy(static_cast<char*>(start), sizeof values);
  return values;
}

class RowReader final : public RecordReader {
 public:
  RowReader(Site& site, const Rows& rows, uint64_t count)
      : site_(site), rows_(rows), count_(count) {}

  ReaderFacts facts() const override {
    return {.can_reread = true, .can_fetch = true, .records = count_};
  }

  uint64_t take(ReadPlan::Taking /*taking*/, uint64_t first, PositionCursor& cursor,
                RecordSink& sink, Context& context) override {
    for (PositionBatch batch; !(batch = cursor.peek_below(first + count_)).empty();
         cursor.skip(batch.size())) {
      for (const uint64_t position : batch) sink.write(position, {}, true);
      context.check_in();
    }
    return count_;
  }

  uint64_t scan_columns(ColumnScanner& scanner, Context& /*context*/) override {
    std::vector<RowValues> batch;
    for_each_row(site_, rows_, [&](uint64_t /*position*/, const RowValues& values) {
      batch.push_back(values);
      if (batch.size() < SinkBatch::kMostAtOnce) return;
      scanner.take_values(batch);
      batch.clear();
    });
    if (!batch.empty()) scanner.take_values(batch);
    return count_;
  }

  Piece as_piece(Context& /*context*/) override { throw Error("rows are no piece of an input"); }

 private:
  Site& site_;
  const Rows& rows_;
  uint64_t count_;
};

}  // namespace

void append_row(const RowValues& values, std::string& out) {
  const auto* bytes = reinterpret_cast<const char*>(&values);
  const bool has_weight = values.weight != RowValues().weight;
  if (values.stratum != 0) {
    out.append(bytes, sizeof values);
  } else if (values.value != ValueHash()) {
    out.append(bytes, sizeof values.value + (has_weight ? sizeof values.weight : 0));
  } else if (has_weight) {
    out.append(bytes + sizeof values.value, sizeof values.weight);
  }
}

void for_each_row(Site& site, const Rows& rows,
                  const std::function<void(uint64_t position, const RowValues&)>& visit) {
  uint64_t position = rows.first;
  if (rows.runs.empty() && !rows.are_sifted) {
    for (; position < rows.first + rows.count; ++position) {
      if (position % kMiB == 0) site.context().check_in();
      visit(position, {});
    }
  }
  for_each_entry(
      site.scratch(), rows.runs, rows.words, site.context(),
      [&](uint64_t /*word*/, std::string_view entry) {
        if (rows.are_sifted)
          entry.remove_prefix(entry.copy(reinterpret_cast<char*>(&position), sizeof position));
        visit(position++, row_of(entry));
      });
}

StandIn::StandIn(Site& site, size_t source, const Rows& rows, const SourceTotals& totals)
    : population_(site.open_lead(source)),
      seed_(site.work().sources[source].seed),
      whole_records_(totals.records),
      subset_{.first = rows.first, .readable_records = totals.readable, .listing = totals.groups} {
  uint64_t count = rows.count;
  if (rows.are_sifted) {
    Spool& positions =
        subset_.positions.emplace(site.context(), site.context().memory(budget::kStageBuffers));
    for_each_row(site, rows, [&](uint64_t position, const RowValues& /*values*/) {
      positions.append_value(position);
    });
    count = positions.size() / sizeof(uint64_t);
  }
  population_.stand_in(std::make_unique<RowReader>(site, rows, count), totals.has_numeric_groups);
}

SelectionContext StandIn::selection(RecordSink& selected) {
  return {.population = population_,
          .seed = seed_,
          .records = whole_records_,
          .memory = population_.context().memory(budget::kChoosing),
          .selected = selected,
          .rest = nullptr,
          .report = report_,
          .stopwatch = stopwatch_,
          .subset = &subset_};
}

}  // namespace ladle::cluster
