#include "readers/population.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "base/turnstile.hpp"
#include "base/url.hpp"
#include "formats/joint_column.hpp"
#include "formats/parquet/table.hpp"
#include "formats/registry.hpp"
#include "index/index_file.hpp"
#include "index/rank_table.hpp"
#include "scan/read_ahead.hpp"
#include "storage/scan_gauge.hpp"
#include "storage/side_by_side.hpp"

namespace ladle {

namespace {

/// All but the step in which Parquet adds its schema to the common one.
void prepare_head_of(std::unique_ptr<RecordReader>& reader) {
  reader->read_head();
  if (auto successor = reader->hand_over()) reader = std::move(successor);
}

void read_head_of(std::unique_ptr<RecordReader>& reader) {
  prepare_head_of(reader);
  reader->read_head();
}

/// One program may feed several such pipes in turn, so each must wait for its turn.
bool is_named_pipe(const std::filesystem::path& location) {
  return location != "-" && !is_url(location) && !location.native().starts_with("/dev/") &&
         !location.native().starts_with("/proc/");
}

/// "-f csv, -f tsv": those that have that function.
template <class Function>
std::string formats_with(Function RecordFormat::*function) {
  std::string list;
  for (const RecordFormat* format : all_formats()) {
    if (format->*function != nullptr)
      list += fmt::format("{}-f {}", list.empty() ? "" : ", ", format->name);
  }
  return list;
}

}  // namespace

Population::Population(const InputOptions& options, Context& context, const Intent& intent)
    : rank_pages_(context, context.memory(budget::kRankTables)),
      header_(context, intent),
      setting_{options, context, rank_pages_, rank_pages_mutex_, pages_, &header_} {
  // A back end that was asked for is refused at once, whether the plan will fetch or not.
  if (options.io == IoBackend::uring) context.batch_reader(options.io);
}

Population::Population(const Inputs& inputs, const InputOptions& options, Context& context,
                       const Intent& intent)
    : Population(options, context, intent) {
  if (inputs.size() > 1) disclaim_order();
  header_.find_text_keys_with([&inputs] { return parquet::keys_of_text(inputs); });
  bool has_checked_names = false;
  // The first header is the one that is written, so no input may get ahead of it.
  while (readers_.size() < inputs.size() && !header_.is_set()) {
    add(RecordReader::open(inputs[readers_.size()], setting_));
    if (!readers_.back()->facts().can_reread) {  // A wrong name should not wait for a pipe.
      for (const auto& later : std::span(inputs).subspan(readers_.size())) {
        if (!has_checked_names && !is_url(later)) RecordReader::open(later, setting_);
      }
      has_checked_names = true;
    }
    read_head_of(readers_.back());
  }
  open_the_rest(inputs);
  // Parquet ends with its schema, so a pipe among such files cannot wait for its turn.
  if (header_.layout().table) std::ranges::for_each(readers_, read_head_of);
}

void Population::open_the_rest(const Inputs& inputs) {
  const size_t first = readers_.size();
  const size_t count = inputs.size() - first;
  readers_.resize(inputs.size());
  std::atomic<size_t> opened = first;
  Turnstile turnstile;
  const auto open = [&](size_t index, Context& lane) {
    std::unique_ptr<RecordReader>& reader = readers_[first + index];
    reader = RecordReader::open(inputs[first + index], setting_);
    const Lent lent(reader, lane, context());
    // A pipe that is to be indexed is refused there and then.
    const bool must_merge = header_.merges() && !is_named_pipe(inputs[first + index]);
    const bool reads_head = reader->facts().can_reread || setting_.options.save_index || must_merge;
    if (reads_head) prepare_head_of(reader);
    if (header_.layout().table) {
      // Footers are parsed side by side, but they shape the output, so they count in their order.
      turnstile.wait_for_turn(index, [&] { lane.check_in(); });
      if (reads_head) reader->read_head();
      turnstile.pass(index);
    }
    lane.progress("opening", ++opened, inputs.size());
  };
  constexpr uint64_t kHeadWindow = 4 * kMiB;  // A head touches little of a larger one.
  const size_t urls = count_urls(std::span(inputs).subspan(first));
  // A lane for each connection is worth the guess that the rest is as plain as the first.
  const bool seems_plain = urls > 0 && first > 0 && readers_[first - 1]->facts().can_rank;
  const unsigned lanes = affordable_lanes(context(), count, seems_plain ? 0 : kHeadWindow,
                                          context().decoding_memory(), urls);
  run_on_lanes(context(), count, header_.merges() ? 1 : lanes, open,
               [&] { context().progress("opening", opened, inputs.size()); });
}

void Population::for_each_on_lanes(size_t begin, size_t end, unsigned lanes,
                                   const std::function<void(size_t)>& work,
                                   const std::function<void()>& on_wait) {
  const auto lend_and_work = [&](size_t index, Context& lane) {
    const Lent lent(readers_[begin + index], lane, context());
    work(begin + index);
  };
  run_on_lanes(context(), end - begin, lanes, lend_and_work, on_wait);
}

std::string Population::name() const {
  if (readers_.size() <= 1) return header_.name();
  return fmt::format("{} (with {})", header_.name(), counted(readers_.size() - 1, "more file"));
}

unsigned Population::lanes_for_requests() const {
  const auto remote = std::ranges::count_if(
      readers_, [](const auto& reader) { return reader->facts().is_remote(); });
  return affordable_lanes(context(), readers_.size(), 0, context().decoding_memory(),
                          static_cast<size_t>(remote));
}

void Population::consult_indexes() {
  if (std::exchange(has_consulted_, true)) return;
  for_each_on_lanes(
      0, readers_.size(), lanes_for_requests(),
      [&](size_t index) { readers_[index]->consult_index(); },
      [&] { context().progress("opening", 0, 0); });
}

std::optional<uint64_t> Population::known_records() const {
  uint64_t total = 0;
  for (const auto& reader : readers_) {
    const std::optional<uint64_t> records = reader->facts().records;
    if (!records) return std::nullopt;
    total += *records;
  }
  return total;
}

bool Population::can_reread() const {
  return std::ranges::all_of(readers_,
                             [](const auto& reader) { return reader->facts().can_reread; });
}

bool Population::can_fetch() const {
  return std::ranges::all_of(readers_,
                             [](const auto& reader) { return reader->facts().can_fetch; });
}

uint64_t Population::blocks() const {
  uint64_t total = 0;
  for (const auto& reader : readers_)
    total += divide_up(reader->facts().stored_bytes, context().block_size());
  return total;
}

uint64_t Population::least_record_bytes() const {
  if (header_.layout().table) return 0;  // Its rows may be a few of its columns.
  uint64_t total = 0;
  for (const auto& reader : readers_) total += reader->facts().stored_bytes;
  return total / 2;  // Wide text shrinks, and there are headers and empty rows.
}

std::optional<PageReport> Population::pages(uint64_t sampled) const {
  const auto& table = header_.layout().table;
  if (!table) return std::nullopt;
  return pages_.report(table->schema().chosen_leaves(), counted_.value_or(0), sampled);
}

void Population::check_count(uint64_t found, std::optional<uint64_t> expected) const {
  if (!expected || *expected == found) return;
  throw InputError(
      fmt::format("{}: there are {} records, not the {} of --records; correct or drop it", name(),
                  found, *expected));
}

void Population::prepare(std::vector<ReadPlan> plans, std::optional<uint64_t> expected) {
  plans_ = std::move(plans);
  expected_ = expected;
  stored_offsets_ = {0};
  for (const auto& reader : readers_) {
    stored_offsets_.push_back(stored_offsets_.back() + reader->facts().stored_bytes);
  }
  if (!can_reread()) stored_offsets_.clear();
  for (size_t begin = 0; begin < readers_.size();) {
    const Run run = run_from(begin, &ReadPlan::counting_lanes);
    enter(begin, run.end);
    const ScanGauge gauge(context().ledger().scan, context().ledger().remote);
    for_each_on_lanes(
        begin, run.end, run.lanes,
        [&](size_t index) { readers_[index]->prepare(plans_.at(index)); },
        [&] { context().progress("counting", gauge, run.stored_bytes); });
    begin = run.end;
  }
  context().set_place_in_pass({}, 0);
  counted_ = known_records();
  if (counted_) check_count(*counted_, expected_);
}

void Population::enter(size_t begin, size_t end) {
  if (readers_.size() == 1 || stored_offsets_.empty()) return;
  context().set_place_in_pass(
      {stored_offsets_[begin], stored_offsets_[end] - stored_offsets_[begin]},
      stored_offsets_.back());
}

Population::Run Population::run_from(size_t begin, unsigned ReadPlan::*lanes) const {
  Run run{begin};
  for (; run.end < readers_.size() && plans_.at(run.end).*lanes > 1; ++run.end) {
    const ReaderFacts facts = readers_[run.end]->facts();
    run.window = std::max(run.window, facts.window_bytes);
    run.stored_bytes += facts.stored_bytes;
  }
  run.end = std::max(run.end, begin + 1);
  run.lanes = static_cast<unsigned>(std::min<size_t>(plans_.at(begin).*lanes, run.end - begin));
  return run;
}

void Population::pass(const std::function<uint64_t(uint64_t)>& read) {
  uint64_t records = 0;
  pages_.begin_pass();
  for (taking_from_ = 0; taking_from_ < readers_.size();) {
    const Run run = run_from(taking_from_, &ReadPlan::reading_lanes);
    enter(taking_from_, run.end);
    std::optional<ReadAhead> ahead;
    if (run.lanes > 1) {
      std::vector<Input*> inputs;
      for (size_t i = taking_from_; i < run.end; ++i)
        inputs.push_back(readers_[i]->scanned_input());
      ahead.emplace(std::move(inputs), run.lanes, run.window, context());
    }
    setting_.ahead = ahead ? &*ahead : nullptr;
    for (; taking_from_ < run.end; ++taking_from_) records += read(records);
  }
  setting_.ahead = nullptr;
  context().set_place_in_pass({}, 0);

  check_count(records, expected_);
  if (counted_.value_or(records) != records) throw_changed(name());
  counted_ = records;
}

void Population::take(PositionCursor& cursor, RecordSink& sink, uint64_t first) {
  pass([&](uint64_t records_before) {
    if (fetches_on_a_lane(taking_from_))
      return fetch_on_lanes(first + records_before, cursor, sink);
    return readers_[taking_from_]->take(plans_.at(taking_from_).taking, first + records_before,
                                        cursor, sink);
  });
}

/// Null without a name, or if the population is empty and so has no format to speak of.
std::unique_ptr<Column> Population::open_column(const ColumnList& names,
                                                bool may_be_several) const {
  if (names.empty() || !header_.is_set()) return nullptr;
  const Layout& layout = header_.layout();
  if (layout.format->make_column == nullptr) {
    throw UsageError(fmt::format(
        "{} is read as {}, which has no column {}; the formats with columns are {}", header_.name(),
        layout.description(), quote(names.front()), formats_with(&RecordFormat::make_column)));
  }
  try {
    return may_be_several ? make_joint_column(names, *layout.format, header_.columns())
                          : layout.format->make_column(names.front(), header_.columns());
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", header_.name(),
                                 header_.has_overlong_names()
                                     ? "its row of names is over the limit of 1 MiB, so give each "
                                       "column by its number, from 1"
                                     : error.what()));
  }
}

SizerFactory Population::sizer_for(std::string_view size) const {
  const Layout& layout = header_.layout();
  if (size == "bytes" || !header_.is_set()) return layout.format->make_byte_sizer;
  if (size == kCoveringBases && layout.format->make_coverage_sizer != nullptr)
    return layout.format->make_coverage_sizer;
  if (layout.format->make_base_sizer != nullptr) return layout.format->make_base_sizer;
  throw UsageError(fmt::format(
      "{} is read as {}, which has no bases; the formats with bases are {}", header_.name(),
      layout.description(), formats_with(&RecordFormat::make_base_sizer)));
}

RowColumns Population::open_columns(const ColumnNames& names) const {
  RowColumns columns;
  if (names.size && is_measured(*names.size)) {
    columns.make_sizer = sizer_for(*names.size);
  } else if (const auto& number = names.size ? names.size : names.weight) {
    columns.weight = open_column({*number}, /*may_be_several=*/false);
    columns.weight_name = *number;
    columns.weight_noun = names.size ? "size" : "weight";
  }
  columns.value = open_column(names.value, /*may_be_several=*/true);
  columns.stratum = open_column(names.stratum, /*may_be_several=*/true);
  columns.refuses_empty_keys = names.has_keys && !allows(setting_.options, Check::empty_keys);
  const bool has_groups = columns.stratum || (columns.value && !names.has_keys);
  if (has_groups && !setting_.options.verbatim) {
    columns.spellings = std::make_shared<GroupSpellings>();
    columns.feeder = std::make_unique<GroupSpellings::Feeder>(*columns.spellings);
  }
  return columns;
}

void Population::scan_columns(const ColumnNames& names, RowSink sink) {
  ColumnScanner scanner(open_columns(names), std::move(sink));
  size_t announced = scans_whole_records() ? readers_.size() : 0;
  pass([&](uint64_t /*records_before*/) {
    if (taking_from_ >= announced) announced = announce_scan(scanner.columns());
    return readers_[taking_from_]->scan_columns(scanner);
  });
  if (const auto& spellings = scanner.columns().spellings) spellings->refuse_twins(name());
  const uint64_t records = counted_.value();
  skipped_ = scanner.skipped();
  if (skipped_ == 0) return;
  if (skipped_ == records)
    throw InputError("no record can be read; the first: " + scanner.first_skipped());
  context().note(fmt::format("skipped {} of {}; the first: {}", with_commas(skipped_),
                             counted(records, "record"), scanner.first_skipped()));
}

void Population::retry_without_bad_indexes(const std::function<void()>& attempt,
                                           const std::function<bool()>& restart) {
  while (true) {
    try {
      return attempt();
    } catch (const BadIndex& error) {
      const std::filesystem::path index = readers_.at(taking_from_)->forget_index();
      if (!restart()) {
        throw InputError(bad_index_message(index, error.what(), "the output is incomplete; "));
      }
      context().note(bad_index_message(index, error.what(), "scanning instead; "));
    }
  }
}

}  // namespace ladle
