#include "scan/column_scanner.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/record_relay.hpp"
#include "base/text.hpp"

namespace ladle {
namespace {

/// A record that began in an earlier chunk is normally copied into the next batch. If it is longer
/// than this, it is not copied again, but read directly on the scanner's thread.
constexpr size_t kLongestLead = 64 * kKiB;

/// Returns the line number of the record that starts at byte `start`. It counts back from the end
/// of the chunk.
uint64_t line_at(const Chunk& chunk, size_t start, const Layout& layout) {
  const auto later = std::ranges::count(chunk.view(start, chunk.end), layout.terminator);
  return chunk.lines_through + 1 - static_cast<uint64_t>(later);
}

std::string too_long_message(uint64_t limit) {
  return fmt::format(
      "the record is longer than the limit of {} for one that must be parsed; check its quotes, or "
      "raise --max-record-bytes",
      readable_size(limit));
}

}  // namespace

/// The rows of one batch. These are either the rows in `listed`, or an optional `lead` row that
/// began in an earlier chunk, followed by the rows that start in [from, to) of `chunk`.
class ColumnScanner::Rows {
 public:
  struct Fault {
    uint64_t position;
    uint64_t line;
    std::string text;
  };

  explicit Rows(std::unique_ptr<RowBatch> made) : batch(std::move(made)) {}

  /// Reads the rows' values. Stops at the first bad row, unless that row is skipped.
  void read(const Input& input, const RowColumns& columns) {
    RecordList list([&](std::span<const Record> records) { take(records, input, columns); });
    uint64_t position = first;
    if (lead) list.add(position++, *lead);
    if (from < to) {
      chunk->for_each_record(from, to,
                             [&](std::string_view record) { list.add(position++, record); });
    }
    for (const Record& record : listed) list.add(record.position - first_row, record.bytes);
    list.flush();
  }

  /// Gives the batch the rows that have passed the filter, numbered from `position` on.
  void pass_on_filtered(uint64_t position) {
    for (Record& record : passed) record.position = position++;
    for (size_t done = 0; done < passed.size(); done += SinkBatch::kMostAtOnce) {
      const size_t size = std::min(passed.size() - done, SinkBatch::kMostAtOnce);
      batch->take(std::span(passed).subspan(done, size),
                  std::span(passed_values).subspan(done, size));
    }
  }

  std::unique_ptr<RowBatch> batch;
  std::optional<RowColumns> own_columns;

  uint64_t first = 0;
  size_t count = 0;
  std::optional<std::string_view> lead;
  std::string lead_storage;
  uint64_t lead_line = 0;
  const Chunk* chunk = nullptr;
  size_t from = 0;
  size_t to = 0;
  std::span<const Record> listed;
  uint64_t first_row = 0;  // See `expect_rows`.

  // Only with a filter.
  std::vector<Record> passed;
  std::vector<RowValues> passed_values;
  std::vector<Record> held_out;
  uint64_t unfiltered = 0;

  uint64_t skipped = 0;
  std::optional<Fault> first_skipped;
  std::optional<Fault> fault;

 private:
  void take(std::span<const Record> records, const Input& input, const RowColumns& columns) {
    if (values_.size() < records.size()) values_.resize(records.size());
    const uint64_t limit = input.options().max_record_bytes;
    size_t done = 0;
    while (done < records.size() && !fault) {
      try {
        columns.read(records, input.layout(), limit, values_, done);
        if (done < records.size()) fault = fault_at(records[done], input, too_long_message(limit));
      } catch (const AmbiguousRecord& error) {
        fault = fault_at(records[done], input, error.what());
      } catch (const BadRecord& error) {
        if (!input.options().skip_bad) {
          fault = fault_at(records[done], input,
                           std::string(error.what()) + "; --skip-bad leaves such records out");
          break;
        }
        if (skipped++ == 0) first_skipped = fault_at(records[done], input, error.what());
        const bool is_dropped = columns.filter && values_[done].weight == RowValues::kDropped;
        unfiltered += is_dropped ? 1 : 0;
        if (!is_dropped) values_[done] = RowValues::skipped();
        ++done;
      }
    }
    if (columns.filter) return keep_filtered(records.first(done));
    if (done > 0) batch->take(records.first(done), std::span(values_).first(done));
  }

  void keep_filtered(std::span<const Record> records) {
    // Every row is listed, and only those that passed advance `size`. A branch on whether a row
    // has passed would often be mispredicted.
    std::array<uint16_t, SinkBatch::kMostAtOnce> kept;
    size_t size = 0;
    for (size_t i = 0; i < records.size(); ++i) {
      if (values_[i].weight == RowValues::kHeldOut) held_out.push_back(records[i]);
      kept[size] = static_cast<uint16_t>(i);
      size += values_[i].weight > RowValues::kDropped ? 1U : 0U;
    }
    for (const size_t i : std::span(kept).first(size)) {
      passed.push_back(records[i]);
      passed_values.push_back(values_[i]);
    }
  }

  Fault fault_at(const Record& record, const Input& input, std::string text) const {
    if (!listed.empty()) return {record.position, 0, std::move(text)};
    if (lead && record.position == first) return {first, lead_line, std::move(text)};
    const auto start = static_cast<size_t>(record.bytes.data() - chunk->bytes.data());
    return {record.position, line_at(*chunk, start, input.layout()), std::move(text)};
  }

  std::vector<RowValues> values_;
};

ColumnScanner::ColumnScanner(RowColumns columns, RowSink sink, FilterLog log)
    : columns_(std::move(columns)), sink_(std::move(sink)), log_(std::move(log)) {}

ColumnScanner::~ColumnScanner() = default;

uint64_t ColumnScanner::begin(const Input& input) {
  input_ = &input;
  own_rows_ = std::exchange(expected_rows_, {});
  first_position_ = position_;
  return position_;
}

void ColumnScanner::take(std::span<const Record> records, Executor& executor) {
  if (!has_read_a_row_) executor.finish_deferred();
  Rows& rows = next_rows();
  rows.listed = records;
  rows.first_row = first_row();
  rows.count = records.size();
  has_read_a_row_ ? read_deferred(rows, executor) : read_in_turn(rows);
}

void ColumnScanner::take_values(std::span<const RowValues> values) {
  Rows& rows = next_rows();
  for (const RowValues& row : values) {
    rows.passed.push_back({position_++, {}});
    skipped_ += row.is_skipped() ? 1U : 0U;
  }
  rows.batch->take(rows.passed, values);
  Executor at_once;
  rows.batch->end(at_once);
  idle_rows_.push_back(&rows);
}

uint64_t ColumnScanner::scan(const Input& input, std::unique_ptr<ChunkStream> chunks,
                             const Monitor& monitor) {
  begin(input);
  while (const Chunk* chunk = chunks->next()) {
    chunks->load();
    take_chunk(*chunk, chunks->executor());
    if (!sink_.flush || !input.wants_flushes(monitor)) continue;
    // The second task of a filter would come after the flush.
    if (columns_.filter) chunks->executor().finish_deferred();
    chunks->executor().afterwards(sink_.flush);
  }
  if (is_open_) {
    hold(chunks->tail(), chunks->executor());
    pass_on_open_record(chunks->executor());
  }
  return chunks->records();
}

void ColumnScanner::take_chunk(const Chunk& chunk, Executor& executor) {
  if (is_open_) {
    const size_t end = chunk.map.next_break(chunk.begin, chunk.end);
    hold(chunk.view(chunk.begin, end), executor);
    if (end == chunk.end && !chunk.ends_record) return;
    if (open_.size() > kLongestLead) pass_on_open_record(executor);
  }

  const size_t open_start = chunk.start_of_open_record();
  const size_t whole = chunk.records - (open_start < chunk.end ? 1 : 0);
  // A chunk of tiny rows needs several batches. They are read in turn on this thread, so that they
  // all reuse the memory of one batch.
  const bool is_in_turn = !has_read_a_row_ || whole >= RowBatch::kMostRows;
  if (is_in_turn) executor.finish_deferred();
  for (size_t done = 0, from = chunk.begin; done < whole || is_open_;) {
    Rows& rows = next_rows();
    if (std::exchange(is_open_, false)) {
      rows.lead = rows.lead_storage.assign(open_.view());
      open_.clear();
    }
    const size_t count = std::min(whole - done, RowBatch::kMostRows - 1);
    done += count;
    rows.count = count + (rows.lead ? 1 : 0);
    rows.chunk = &chunk;
    rows.from = from;
    rows.to = from = done < whole ? chunk.map.start_of(done) : open_start;
    is_in_turn ? read_in_turn(rows) : read_deferred(rows, executor);
  }

  if (open_start == chunk.end) return;
  is_open_ = true;
  open_line_ = line_at(chunk, open_start, input_->layout());
  hold(chunk.view(open_start, chunk.end), executor);
}

void ColumnScanner::hold(std::string_view fragment, Executor& executor) {
  const uint64_t limit = input_->options().max_record_bytes;
  if (open_.size() + fragment.size() > limit) {
    executor.finish_deferred();  // A deferred task may fail at an earlier record.
    throw InputError(at_record(position_, open_line_, too_long_message(limit)));
  }
  open_.append(fragment);
}

void ColumnScanner::pass_on_open_record(Executor& executor) {
  executor.finish_deferred();
  Rows& rows = next_rows();
  rows.lead = open_.view();
  rows.count = 1;
  read_in_turn(rows);
  open_.clear();
  is_open_ = false;
}

ColumnScanner::Rows& ColumnScanner::next_rows() {
  if (idle_rows_.empty()) {
    idle_rows_.push_back(all_rows_.emplace_back(std::make_unique<Rows>(sink_.make_batch())).get());
  }
  Rows& rows = *idle_rows_.back();
  idle_rows_.pop_back();
  rows.first = position_;
  rows.lead.reset();
  rows.lead_line = open_line_;
  rows.from = rows.to = 0;
  rows.listed = {};
  rows.passed.clear();
  rows.passed_values.clear();
  rows.held_out.clear();
  return rows;
}

void ColumnScanner::read_in_turn(Rows& rows) {
  position_ += rows.count;
  rows.read(*input_, columns_);
  Executor at_once;
  columns_.filter ? number_filtered_rows(rows, at_once) : end(rows, at_once);
}

void ColumnScanner::read_deferred(Rows& rows, Executor& executor) {
  position_ += rows.count;
  if (!rows.own_columns) rows.own_columns = columns_.clone();
  executor.defer([&rows, input = input_] { rows.read(*input, rows.own_columns.value()); },
                 [this, &rows, &executor] {
                   columns_.filter ? number_filtered_rows(rows, executor) : end(rows, executor);
                 });
}

void ColumnScanner::number_filtered_rows(Rows& rows, Executor& executor) {
  if (has_failed_) return;
  for (const Record& record : rows.held_out) log_.on_held_out(record);
  log_.on_passed(rows.passed);
  const uint64_t first = std::exchange(passed_, passed_ + rows.passed.size());
  executor.defer([&rows, first] { rows.pass_on_filtered(first); },
                 [this, &rows, &executor] { end(rows, executor); });
}

void ColumnScanner::end(Rows& rows, Executor& executor) {
  if (has_failed_) return;
  rows.batch->end(executor);
  if (const auto& fault = rows.fault) {
    has_failed_ = true;
    // The error is deferred, so that the rows before the bad one are passed on first.
    const std::string message = at_record(fault->position, fault->line, fault->text);
    return executor.afterwards([message] { throw InputError(message); });
  }
  if (const auto& first = rows.first_skipped; rows.skipped > 0 && skipped_ == 0) {
    first_skipped_ = at_record(first->position, first->line, first->text);
  }
  const size_t offered = columns_.filter ? rows.passed.size() + rows.unfiltered : rows.count;
  has_read_a_row_ |=
      rows.skipped < offered || (columns_.filter && !columns_.value && !columns_.weight);
  unfiltered_ += std::exchange(rows.unfiltered, 0);
  skipped_ += std::exchange(rows.skipped, 0);
  // The batch may have deferred more tasks, which still need the batch and the lead row.
  executor.afterwards([this, &rows] { idle_rows_.push_back(&rows); });
}

std::string ColumnScanner::at_record(uint64_t position, uint64_t line,
                                     std::string_view fault) const {
  const RecordFormat& format = *input_->layout().format;
  const uint64_t number = position - first_position_ + first_row() + 1;
  if (input_->starts_midway()) {
    return fmt::format("{}: record {} after byte {}: {}", input_->name(), with_commas(number),
                       with_commas(input_->layout().data_start), fault);
  }
  // Only a scan of text with columns counts lines.
  const bool has_lines = !format.is_binary && format.make_column != nullptr && line > 0;
  return fmt::format("{}: {} {}: {}", input_->name(), has_lines ? "line" : "record",
                     with_commas(has_lines ? line : number), fault);
}

}  // namespace ladle
