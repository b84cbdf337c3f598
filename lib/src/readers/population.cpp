#include "readers/population.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "base/turnstile.hpp"
#include "index/index_file.hpp"
#include "index/rank_table.hpp"
#include "scan/read_ahead.hpp"
#include "storage/local/local_source.hpp"
#include "storage/scan_gauge.hpp"
#include "storage/store.hpp"
#include "storage/workers.hpp"

namespace ladle {

Population::Population(const InputOptions& options, Context& context, const Intent& intent)
    : context_(context),
      header_(context, intent),
      setting_(options, context, context.memory(budget::kRankTables), &header_),
      columns_(header_, options),
      matches_(context, context.memory(budget::kMatches)) {
  // If a requested back end is unavailable, fail now, whether or not the plan will fetch.
  if (options.io == IoBackend::uring) context.batch_reader(options.io);
}

Population::Population(const Inputs& inputs, const InputOptions& options, Context& context,
                       const Intent& intent)
    : Population(options, context, intent) {
  inputs_ = inputs.size();
  if (inputs_ > 1) disclaim_order();
  header_.partition_keys = [&inputs] { return partition_keys_of(inputs); };
  bool has_checked_names = false;
  // The first header is the one that is written, so open inputs in order until it is set.
  while (readers_.size() < inputs.size() && !header_.is_set()) {
    readers_.push_back(std::make_unique<LazyReader>(inputs[readers_.size()], setting_, context));
    // Before waiting for a pipe, check the later names, so that a wrong name fails at once.
    if (!readers_.back()->facts().can_reread && !std::exchange(has_checked_names, true)) {
      for (const auto& later : std::span(inputs).subspan(readers_.size())) {
        if (!store_of(later).is_remote) open_source(later, options, context);
      }
    }
    readers_.back()->open(context);
  }
  open_the_rest(inputs);
  // The schema must be complete before any record is read, so pipes too are opened now.
  if (header_.layout().schema || options.union_by_name) {
    for (const auto& input : readers_) input->open(context);
  }
  learn_columns(inputs);
  open_filter();
}

void Population::open_the_rest(const Inputs& inputs) {
  const size_t first = readers_.size();
  const size_t count = inputs.size() - first;
  readers_.resize(inputs.size());
  std::atomic<size_t> opened = first;
  Turnstile turnstile;
  const auto open = [&](size_t index, Context& worker) {
    const std::filesystem::path& location = inputs[first + index];
    auto& input = readers_[first + index] =
        std::make_unique<LazyReader>(location, setting_, worker);
    const auto wait_for_turn = [&] { turnstile.wait_for_turn(index, [&] { worker.check_in(); }); };
    // With --save-index, a pipe is opened too, so that it is refused at once.
    if (input->facts().can_reread || setting_.options.save_index ||
        (header_.merges() && !may_be_named_pipe(location))) {
      input->open(worker, wait_for_turn);
    }
    if (header_.layout().format->open_reader != nullptr) {
      wait_for_turn();
      turnstile.pass(index);
    }
    worker.progress("opening", ++opened, inputs.size());
  };
  // Reading a head touches little of a decoder's window, even if the window is larger.
  constexpr uint64_t kHeadWindow = 4 * kMiB;
  const size_t urls = count_remote(std::span(inputs).subspan(first));
  // If the first input is plain, assume that the other inputs are too. They then need no decoder
  // memory, which allows a worker for each connection.
  const bool seems_plain = urls > 0 && first > 0 && readers_[first - 1]->facts().can_rank;
  const unsigned workers = affordable_workers(context(), count, seems_plain ? 0 : kHeadWindow,
                                              context().decoding_memory(), urls);
  run_on_workers(context(), count, header_.merges() ? 1 : workers, open,
                 [&] { context().progress("opening", opened, inputs.size()); });
}

std::string Population::name() const {
  if (inputs_ <= 1) return header_.name();
  return fmt::format("{} (with {})", header_.name(), counted(inputs_ - 1, "more file"));
}

unsigned Population::workers_for_requests() const {
  const auto remote = std::ranges::count_if(
      readers_, [](const auto& reader) { return reader->facts().is_remote(); });
  return affordable_workers(context(), readers_.size(), 0, context().decoding_memory(),
                            static_cast<size_t>(remote));
}

void Population::consult_indexes() {
  if (std::exchange(has_consulted_, true)) return;
  const auto consult = [&](size_t index, Context& worker) {
    // A pipe has no index.
    if (readers_[index]->is_open()) reader(index).consult_index(worker);
  };
  run_on_workers(context_, readers_.size(), workers_for_requests(), consult,
                 [&] { context().progress("opening", 0, 0); });
}

std::optional<uint64_t> Population::known_records() const {
  if (is_filtered()) return counted_records();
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

Rereading Population::rereading() const {
  if (!can_reread()) return Rereading::impossible;
  const bool is_costly = std::ranges::any_of(readers_, [](const auto& reader) {
    const ReaderFacts facts = reader->facts();
    return !facts.can_fetch && (!facts.can_rank || facts.is_remote());
  });
  return is_costly ? Rereading::costly : Rereading::cheap;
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
  if (is_filtered() || !options().columns.empty()) return 0;
  if (!scans_whole_records()) return 0;  // The output rows may have only a few of the columns.
  uint64_t total = 0;
  for (const auto& reader : readers_) total += reader->facts().stored_bytes;
  // Halved, because wide text shrinks when it is converted, and files also hold headers and empty
  // rows.
  return total / 2;
}

std::optional<PageReport> Population::pages(uint64_t sampled) const {
  const auto& schema = header_.layout().schema;
  return schema ? schema->pages(counted_.value_or(0), sampled) : std::nullopt;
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
    const Run run = run_from(begin, &ReadPlan::counting_workers);
    enter(begin, run.end);
    const ScanGauge gauge(context().ledger().scan, context().ledger().remote);
    const auto prepare_one = [&](size_t index, Context& worker) {
      const ReadPlan& plan = plans_.at(begin + index);
      LazyReader& input = *readers_[begin + index];
      const bool has_work = plan.spools || plan.counting != ReadPlan::Counting::none;
      if (input.is_open() || has_work) input.open(worker).prepare(plan, worker);
    };
    run_on_workers(context_, run.end - begin, run.workers, prepare_one,
                   [&] { context().progress("counting", gauge, run.stored_bytes); });
    begin = run.end;
  }
  context().set_place_in_pass({}, 0);
  if (is_filtered()) return;
  counted_ = known_records();
  for (uint64_t input = 0, first = 0; input < readers_.size() && readers_[input]->facts().records;
       ++input) {
    note_first_position(input, first);
    first += *readers_[input]->facts().records;
  }
  if (counted_) check_count(*counted_, expected_);
}

void Population::enter(size_t begin, size_t end) {
  if (readers_.size() == 1 || stored_offsets_.empty()) return;
  context().set_place_in_pass(
      {stored_offsets_[begin], stored_offsets_[end] - stored_offsets_[begin]},
      stored_offsets_.back());
}

Population::Run Population::run_from(size_t begin, unsigned ReadPlan::*workers) const {
  Run run{begin};
  for (; run.end < readers_.size() && plans_.at(run.end).*workers > 1; ++run.end) {
    const ReaderFacts facts = readers_[run.end]->facts();
    run.window = std::max(run.window, facts.window_bytes);
    run.stored_bytes += facts.stored_bytes;
  }
  run.end = std::max(run.end, begin + 1);
  run.workers = static_cast<unsigned>(std::min<size_t>(plans_.at(begin).*workers, run.end - begin));
  return run;
}

void Population::pass(const std::function<uint64_t(uint64_t)>& read) {
  uint64_t records = 0;
  setting_.ahead = nullptr;  // An earlier pass may have been cancelled.
  if (const auto& schema = header_.layout().schema) schema->begin_pass();
  for (taking_from_ = 0; taking_from_ < readers_.size();) {
    const Run run = run_from(taking_from_, &ReadPlan::reading_workers);
    enter(taking_from_, run.end);
    std::optional<ReadAhead> ahead;
    if (run.workers > 1) {
      std::vector<Input*> inputs;
      for (size_t i = taking_from_; i < run.end; ++i) inputs.push_back(&readers_[i]->input());
      ahead.emplace(std::move(inputs), run.workers, run.window, context());
    }
    setting_.ahead = ahead ? &*ahead : nullptr;
    for (; taking_from_ < run.end; ++taking_from_) {
      note_first_position(taking_from_, records);
      records += read(records);
    }
  }
  setting_.ahead = nullptr;
  context().set_place_in_pass({}, 0);

  if (!is_filtered()) check_count(records, expected_);
  if (counted_.value_or(records) != records) throw_changed(name());
  counted_ = records;
}

void Population::take_unfiltered(PositionCursor& cursor, RecordSink& sink, uint64_t first) {
  pass([&](uint64_t records_before) {
    if (fetches_on_a_worker(taking_from_))
      return fetch_on_workers(first + records_before, cursor, sink);
    return reader(taking_from_)
        .take(plans_.at(taking_from_).taking, first + records_before, cursor, sink, context_);
  });
}

void Population::note_first_position(size_t input, uint64_t input_position) {
  first_input_positions_[input] = input_position;
  if (!has_all_matches_) first_positions_[input] = is_filtered() ? matches_.size() : input_position;
}

std::pair<const Layout&, uint64_t> Population::locate(uint64_t input_position) const {
  const size_t input = interval_of(first_input_positions_, input_position);
  const uint64_t first_row = pieces_.empty() ? 0 : pieces_[input]->first_row();
  return {layout_of(input), first_row + input_position - first_input_positions_[input]};
}

const Layout& Population::layout_of(size_t input) const {
  return pieces_.empty() ? readers_[input]->input().layout() : pieces_[input]->layout();
}

void Population::retry_without_bad_indexes(const std::function<void()>& attempt,
                                           const std::function<bool()>& restart) const {
  while (true) {
    try {
      return attempt();
    } catch (const BadIndex& error) {
      const std::filesystem::path index = reader(taking_from_).forget_index();
      if (!restart()) {
        throw InputError(bad_index_message(index, error, "the output is incomplete; "));
      }
      context().note(bad_index_message(index, error, "scanning instead; "));
    }
  }
}

}  // namespace ladle
