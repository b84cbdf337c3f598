#include "readers/fetch/fetcher.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "base/ordered_pipeline.hpp"
#include "base/record_relay.hpp"
#include "base/text.hpp"

namespace ladle {
namespace {

/// A cell that selected records touch.
struct Visit {
  Cell cell;
  uint32_t at = 0;       // The cell's offset in the batch's buffer.
  uint16_t picks = 0;    // How many selected records start in the cell.
  bool runs_on = false;  // A selected record, or a comment after it, runs into the next cell.
};

struct FetchTask {
  ReadBatch batch;
  std::function<void()> load;
  std::vector<Visit> visits;
  std::vector<uint16_t> picks;  // The selected records' numbers within their cells.
  RecordMap map;
};

/// Fetches records batch by batch. Each batch goes through three steps: `plan` runs in order,
/// `read_and_check` runs on any thread, and `deliver` runs in order.
class Fetcher {
 public:
  Fetcher(const CountedInput& counted, CellLoader& loader, PositionCursor& cursor)
      : counted_(counted),
        context_(counted.context),
        loader_(loader),
        cursor_(cursor),
        scanner_(counted.input.layout().make_scanner()),
        cell_size_(counted.ranks.cell_size),
        end_cell_(counted.ranks.end_cell()) {}

  void run(RecordSink& sink) {
    using Pipeline = OrderedPipeline<FetchTask>;
    const std::unique_ptr<RecordSink> trimmer = scanner_->make_trimmer(sink);
    RecordRelay relay(trimmer ? *trimmer : sink);
    Pipeline pipeline(
        context_.pool(), loader_.threads(Pipeline::kTasksPerThread),
        [this](FetchTask& task) { return plan(task); },
        [this](FetchTask& task) { read_and_check(task); });
    for (uint64_t cell = 0;
         const FetchTask* task = pipeline.next([this] { context_.check_in(); });) {
      if (!task->visits.empty()) {  // A task without visits has only read part of a gap.
        deliver(*task, relay, pipeline);
        cell = task->visits.back().cell.number;
      }
      context_.progress("fetching", cell, end_cell_);
    }
    relay.finish(pipeline);
    counted_.input.source().check_unchanged();
  }

 private:
  bool plan(FetchTask& task) {
    loader_.begin(task.batch);
    task.visits.clear();
    task.picks.clear();
    while (const std::optional<Cell> cell = next_cell()) {
      const std::optional<size_t> at = loader_.place(task.batch, cell->number * cell_size_);
      if (!at) break;
      Visit visit{*cell, static_cast<uint32_t>(*at)};
      visit.picks = take_picks(*cell, task.picks);
      const bool reaches_end = visit.picks > 0 ? task.picks.back() + 1 == cell->tally.records
                                               : cell->tally.first_break == Tally::kNoBreak;
      open_into_.reset();
      if (reaches_end && cell->number + 1 < end_cell_) {
        const Cell next = counted_.table.after(*cell);
        if (next.tally.first_break != 0) open_into_ = next;
      }
      visit.runs_on = open_into_.has_value();
      task.visits.push_back(visit);
    }
    if (task.batch.requests.empty()) return false;
    task.load = loader_.seal(task.batch);
    return true;
  }

  std::optional<Cell> next_cell() {
    if (open_into_) return open_into_;
    const PositionBatch upcoming = cursor_.peek_below(counted_.first + counted_.ranks.records);
    if (upcoming.empty()) return std::nullopt;
    return counted_.table.locate(upcoming, counted_.first);
  }

  uint16_t take_picks(const Cell& cell, std::vector<uint16_t>& picks) {
    if (cell.end_record() > counted_.ranks.records) throw BadIndex("it is damaged");
    const size_t before = picks.size();
    const uint64_t first = counted_.first + cell.first_record;
    const uint64_t end = first + cell.tally.records;
    for (bool more = true; more;) {
      const PositionBatch upcoming = cursor_.peek_below(counted_.first + counted_.ranks.records);
      size_t taken = 0;
      for (; taken < upcoming.size() && upcoming[taken] < end; ++taken) {
        picks.push_back(static_cast<uint16_t>(upcoming[taken] - first));
      }
      cursor_.skip(taken);
      more = taken > 0 && taken == upcoming.size();
    }
    return static_cast<uint16_t>(picks.size() - before);
  }

  /// Returns the offset in the batch's buffer at which the file's bytes in a visited cell end.
  size_t end_of(const Visit& visit) const {
    return visit.at + std::min(cell_size_, counted_.ranks.bytes - visit.cell.number * cell_size_);
  }

  void read_and_check(FetchTask& task) const {
    task.load();
    task.map.prepare(task.batch.buffer.size(), *scanner_);
    const char* data = task.batch.buffer.data();
    ScanState state;
    std::optional<uint64_t> state_is_for;  // `state` is valid at the start of this cell.
    for (const Visit& visit : task.visits) {
      const Tally& expected = visit.cell.tally;
      const size_t end = end_of(visit);
      size_t from = visit.at;
      if (state_is_for != visit.cell.number) {
        from = std::min<size_t>(from + expected.first_break, end);
        state = {};
        if (from > visit.at && from < end && !follows_record(visit, data[from - 1])) {
          disagree(visit);
        }
      }
      task.map.clear(visit.at, from);
      task.map.clear(end, visit.at + cell_size_);
      scanner_->scan(data, from, end, state, task.map.marks());
      // If a line runs past the end of the cell, the batch may lack the bytes that decide whether
      // the line is a record. The rank table's tally has that decision.
      for (const std::optional<size_t> line : state.cut_lines) {
        if (line && task.map.tally(visit.at, cell_size_).records < expected.records) {
          task.map.marks().add_start(*line);
        }
        if (line == visit.at + expected.first_break) task.map.marks().add_blank(*line);
      }
      // The index may come from a scan that did not look for mates among the reads.
      const bool meets_mates = state.refusal && counted_.input.layout().refuses_mates;
      if (state.fault != nullptr || meets_mates ||
          task.map.tally(visit.at, cell_size_) != expected) {
        disagree(visit);
      }
      const bool can_go_on = from < end && !state.cut_lines.front();
      state_is_for = can_go_on ? std::optional(visit.cell.number + 1) : std::nullopt;
    }
  }

  /// Whether `byte` is valid as the last byte before the cell's first break.
  bool follows_record(const Visit& visit, char byte) const {
    const Layout& layout = counted_.input.layout();
    const uint64_t offset = visit.cell.number * cell_size_ + visit.cell.tally.first_break;
    return !scanner_->traits().records_end_with_line_end || byte == layout.terminator ||
           offset == layout.data_start;
  }

  [[noreturn]] void disagree(const Visit& visit) const {
    throw BadIndex(fmt::format("it disagrees with the file near byte {}",
                               with_commas(visit.cell.number * cell_size_)));
  }

  /// The bytes of a record in a batch. They are contiguous, because the cells that the record runs
  /// through are adjacent in the buffer.
  struct Stretch {
    std::string_view bytes;
    bool is_complete;
  };

  /// Returns the bytes of the record that starts at `start`, or that continues there from the
  /// previous batch. The record must have no break before `search_from`.
  Stretch stretch_of(const FetchTask& task, size_t visit, size_t start, size_t search_from) const {
    while (true) {
      const Visit& here = task.visits[visit];
      const size_t end = task.map.next_break(search_from, end_of(here));
      const bool is_complete = end < end_of(here) || !here.runs_on;
      if (is_complete || ++visit == task.visits.size()) {
        return {{task.batch.buffer.data() + start, end - start}, is_complete};
      }
      search_from = end;
    }
  }

  /// Lists all the picked records but the last.
  void list_picks(const FetchTask& task, RecordList& list) const {
    std::array<uint32_t, kLargestCell> storage;
    std::span<const uint16_t> picks = std::span(task.picks).first(task.picks.size() - 1);
    for (size_t index = 0; !picks.empty(); ++index) {
      const Visit& visit = task.visits[index];
      const std::span starts(storage.data(), std::min<size_t>(visit.picks, picks.size()));
      std::copy_n(picks.begin(), starts.size(), starts.begin());
      task.map.find_starts(visit.at, starts);
      for (size_t i = 0; i < starts.size(); ++i) {
        const size_t start = visit.at + starts[i];
        list.add(counted_.first + visit.cell.first_record + picks[i],
                 stretch_of(task, index, start, start + 1).bytes);
      }
      picks = picks.subspan(starts.size());
    }
  }

  /// Passes the task's records to `relay`. The last picked record is handled separately, because
  /// only that record may continue in the next batch or lack its line end.
  void deliver(const FetchTask& task, RecordRelay& relay, Executor& executor) {
    const auto pass_on = [&](uint64_t position, const Stretch& stretch) {
      open_ = stretch.is_complete ? std::nullopt : std::optional(position);
      const bool needs_tail =
          stretch.is_complete && position == counted_.first + counted_.ranks.records - 1;
      relay.write(position, stretch.bytes, stretch.is_complete && !needs_tail, executor);
      if (needs_tail) relay.write(position, counted_.ranks.tail, true, executor);
    };
    if (open_) pass_on(*open_, stretch_of(task, 0, task.visits[0].at, task.visits[0].at));
    if (task.picks.empty()) return;

    relay.write_whole(
        task.picks.size() - 1, [this, &task](RecordList& list) { list_picks(task, list); },
        executor);
    size_t index = task.visits.size() - 1;
    while (task.visits[index].picks == 0) --index;
    const Visit& visit = task.visits[index];
    uint32_t start = task.picks.back();
    task.map.find_starts(visit.at, {&start, 1});
    pass_on(counted_.first + visit.cell.first_record + task.picks.back(),
            stretch_of(task, index, visit.at + start, visit.at + start + 1));
  }

  const CountedInput& counted_;
  Context& context_;
  CellLoader& loader_;
  PositionCursor& cursor_;
  std::unique_ptr<Scanner> scanner_;
  uint64_t cell_size_;
  uint64_t end_cell_;

  std::optional<Cell> open_into_;  // The next cell, if the last planned record runs into it.
  std::optional<uint64_t> open_;  // The position of the last delivered record, if it is incomplete.
};

}  // namespace

void fetch_records(const CountedInput& counted, CellLoader& loader, PositionCursor& cursor,
                   RecordSink& sink) {
  Fetcher(counted, loader, cursor).run(sink);
}

}  // namespace ladle
