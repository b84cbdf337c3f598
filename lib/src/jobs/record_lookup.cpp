#include "jobs/record_lookup.hpp"

#include <algorithm>

#include "base/url.hpp"
#include "jobs/planner.hpp"
#include "readers/input_list.hpp"
#include "selection/refusals.hpp"
#include "storage/local/local_source.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

/// Each open index takes a file descriptor, and up to a megabyte of pages.
constexpr size_t kMostOpenIndexes = 16;

/// Makes the paths absolute, so that a later change of the working folder does no harm.
Inputs absolute_files(Inputs files) {
  std::ranges::transform(files, files.begin(), lasting_location);
  return files;
}

class Collector final : public RecordSink {
 public:
  Collector(GrowingBytes& bytes, const Layout& layout) : bytes_(bytes) {
    if (layout.format->make_printer != nullptr)
      print_ = layout.format->make_printer(layout, /*has_added_columns=*/true);
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    if (print_) {  // The reader passes on each row whole.
      line_.clear();
      print_(fragment, line_);
      fragment = line_;
    }
    bytes_.append(fragment);
    if (last) borders_.push_back(bytes_.size());
  }

  void clear() {
    bytes_.clear();
    borders_ = {0};
  }

  std::string_view record(size_t number) const {
    return bytes_.view().substr(borders_[number], borders_[number + 1] - borders_[number]);
  }

 private:
  GrowingBytes& bytes_;
  std::vector<size_t> borders_;
  RecordPrinter print_;
  std::string line_;
};

}  // namespace

RecordLookup::RecordLookup(const Inputs& named, const InputOptions& options, FileSystem& system)
    : caller_(&options),
      options_(forwarding(options)),
      given_max_gap_(options.max_gap),
      context_(options_, system),
      inputs_(absolute_files(list_inputs(named, options_, {.gives_records = true}, context_))),
      population_(inputs_, options_, context_,
                  {.columns = named_columns(options_, {}), .makes_tables = true}),
      size_(prepare()) {
  caller_ = nullptr;
}

InputOptions RecordLookup::forwarding(const InputOptions& options) {
  InputOptions own = options;
  own.on_note = [this](std::string_view note) {
    if (const RunOptions* caller = caller_; caller != nullptr && caller->on_note)
      caller->on_note(note);
  };
  own.on_progress = [this](const Progress& progress) {
    if (const RunOptions* caller = caller_; caller != nullptr && caller->on_progress)
      caller->on_progress(progress);
  };
  return own;
}

uint64_t RecordLookup::prepare() {
  const InputOptions& options = population_.options();
  check_filter(options, 1);
  if (!population_.header().layout().schema &&
      (!options.columns.empty() || population_.columns().is_union())) {
    throw UsageError(population_.name() +
                     ": a lookup gives the records of a text file as they are stored; to change "
                     "their columns, write a copy with shuffle or sample");
  }
  const Needs needs{Needs::Reading::positions, Needs::Counting::required};
  Plan plan = plan_job(population_, needs,
                       {.save_index = population_.options().save_index, .fetches_often = true});
  plans_for_many_ = plans_for_few_ = plan.reads;
  // Reading ahead would decode files that hold none of the positions.
  for (ReadPlan& read : plans_for_few_) read.reading_workers = 1;
  population_.prepare(std::move(plan.reads));
  population_.count_matches();
  for (size_t i = 0; i < std::min(inputs_.size(), kMostOpenIndexes); ++i)
    population_.reader(i).keep_index_open(context_);
  return population_.counted_records().value();
}

void RecordLookup::note_costly_inputs() {
  for (size_t i = 0; i < inputs_.size(); ++i) {
    if (population_.reader(i).facts().can_fetch) continue;
    context_.note_about(name_of_location(inputs_[i]),
                        "each lookup decodes all of this file; to seek, it must be gzip or zstd, "
                        "and indexed, as by save_index=True");
  }
}

std::vector<std::pair<std::string, uint64_t>> RecordLookup::remote_versions() const {
  std::vector<std::pair<std::string, uint64_t>> versions;
  for (size_t i = 0; i < inputs_.size(); ++i) {
    if (store_of(inputs_[i]).is_local()) continue;
    versions.emplace_back(name_of_location(inputs_[i]),
                          population_.readers()[i]->input().source().stamp().tag);
  }
  return versions;
}

std::string RecordLookup::header() const {
  std::string header;
  population_.header().replay([&](std::string_view bytes) { header += bytes; });
  return header;
}

std::pair<size_t, uint64_t> RecordLookup::locate(uint64_t position) const {
  const uint64_t input_position =
      population_.is_filtered() ? Matches::Reader(population_.matches()).input_position_of(position)
                                : position;
  return {population_.input_at(position), population_.locate(input_position).second};
}

void RecordLookup::in_turn(const RunOptions& caller, const Monitor& waiting,
                           const std::function<void(bool is_retry)>& attempt) {
  {
    const Lock lock(mutex_);
    while (caller_ != nullptr) {
      turn_ended_.wait_for(mutex_, std::chrono::milliseconds(50));
      const Unlock unlock(mutex_);
      waiting.check_in();
    }
    caller_ = &caller;
    context_.forget_cancel();
  }
  const auto end_turn = [this](const RunOptions* /*caller*/) {
    const Lock lock(mutex_);
    caller_ = nullptr;
    turn_ended_.notify_all();
  };
  const std::unique_ptr<const RunOptions, decltype(end_turn)> turn(&caller, end_turn);

  waiting.check_in();  // An `interrupt` just before the turn had no effect.

  bool is_retry = false;
  const auto prepare_and_attempt = [&] {
    if (!is_prepared_ && prepare() != size_) throw_changed(population_.name());
    is_prepared_ = true;
    attempt(std::exchange(is_retry, true));
  };
  population_.retry_without_bad_indexes(prepare_and_attempt, [this] {
    is_prepared_ = false;
    return true;
  });
}

void RecordLookup::interrupt(const RunOptions& caller) {
  const Lock lock(mutex_);
  if (caller_ == &caller) context_.cancel();
}

void RecordLookup::take_few(PositionCursor& cursor, RecordSink& sink,
                            std::optional<uint64_t> max_gap) {
  options_.max_gap = given_max_gap_ ? given_max_gap_ : max_gap;
  population_.use_plans(plans_for_few_);
  population_.take(cursor, sink);
}

void RecordLookup::take_many(PositionCursor& cursor, RecordSink& sink) {
  options_.max_gap = given_max_gap_;
  population_.use_plans(plans_for_many_);
  population_.take(cursor, sink);
}

void RecordLookup::complete_schema() {
  if (const auto& schema = population_.header().layout().schema) schema->complete(context_);
}

std::vector<std::string_view> RecordLookup::take(std::span<const uint64_t> positions,
                                                 const RunOptions& caller) {
  std::vector<uint64_t> distinct(positions.begin(), positions.end());
  std::ranges::sort(distinct);
  distinct.resize(without_repeats(distinct).size());

  Collector collector(bytes_, population_.header().layout());
  in_turn(caller, Monitor(caller, context_.ledger()), [&](bool /*is_retry*/) {
    if (!std::exchange(has_noted_costs_, true)) note_costly_inputs();
    collector.clear();
    StreamCursor cursor(distinct, density_of(distinct.size(), size_));
    take_few(cursor, collector, std::nullopt);
  });

  std::vector<std::string_view> records;
  records.reserve(positions.size());
  for (const uint64_t position : positions) {
    const auto found = std::ranges::lower_bound(distinct, position);
    records.push_back(collector.record(static_cast<size_t>(found - distinct.begin())));
  }
  return records;
}

}  // namespace ladle
