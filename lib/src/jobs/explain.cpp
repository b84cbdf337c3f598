#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "base/text.hpp"
#include "jobs/jobs.hpp"
#include "jobs/mates.hpp"
#include "jobs/sample_request.hpp"
#include "readers/input_list.hpp"
#include "selection/refusals.hpp"
#include "storage/side_by_side.hpp"

namespace ladle {
namespace {

/// A block is read unless every record that touches it is left out.
uint64_t expected_blocks(uint64_t blocks, uint64_t records, uint64_t sampled) {
  if (blocks == 0 || sampled == 0) return 0;
  if (sampled >= records) return blocks;
  const double touching = static_cast<double>(records - 1) / static_cast<double>(blocks) + 1;
  const double share = static_cast<double>(sampled) / static_cast<double>(records);
  const double chance = chance_to_need(touching, share);
  return static_cast<uint64_t>(std::llround(chance * static_cast<double>(blocks)));
}

uint64_t scans_of(const ReadPlan& read) {
  return (read.counting != ReadPlan::Counting::none ? 1U : 0U) +
         (read.taking != ReadPlan::Taking::fetch ? 1U : 0U);
}

/// What the plans of one population, or of all mates together, are expected to cost.
struct Prediction {
  bool has_pipe = false;
  bool spools = false;
  uint64_t scanned_blocks = 0;
  uint64_t fetched_blocks = 0;
  uint64_t bound_blocks = 0;
  uint64_t scratch_bytes = 0;
  /// The share of the records that is fetched, if that can be told.
  std::optional<double> share;
  /// How the positions are made; empty if the rest cannot be predicted.
  std::string positions;
};

/// One population with the plans that a run would execute: the last is that of its final fallback.
class Explained {
 public:
  Explained(const Inputs& inputs, const SampleOptions& options, Context& context)
      : population_(inputs, options, context), selector_(Selector::create(options)) {
    while (true) {
      plans_.push_back(plan_job(population_, selector_->needs(), wishes_of(options)));
      selector_->check_inputs(population_);
      std::unique_ptr<Selector> fallback = selector_->fallback();
      if (!fallback) break;
      selector_ = std::move(fallback);
    }
    for (size_t i = 0; i < population_.readers().size(); ++i) {
      population_.readers()[i]->check(plans_.back().reads[i]);
    }
    const std::optional<uint64_t> known = population_.known_records();
    if (known) population_.check_count(*known, options.records);
    exact_records_ = known ? known : options.records;
  }

  Needs needs() const { return selector_->needs(); }
  std::string name() const { return population_.name(); }
  const RecordFormat& format() const { return *population_.header().layout().format; }
  const std::vector<Plan>& plans() const { return plans_; }
  std::optional<uint64_t> exact_records() const { return exact_records_; }

  std::optional<uint64_t> estimate_records() const {
    const Population::Readers& readers = population_.readers();
    Context& context = population_.context();
    std::vector<std::optional<uint64_t>> estimates(readers.size());
    run_on_lanes(
        context, readers.size(), context.connections() > 0 ? population_.lanes_for_requests() : 1,
        [&](size_t index, Context& /*lane*/) {
          estimates[index] = readers[index]->estimate_records();
        },
        [&] { context.check_in(); });
    uint64_t total = 0;
    for (const std::optional<uint64_t>& records : estimates) {
      if (!records) return std::nullopt;
      total += *records;
    }
    return total;
  }

  std::string describe_input() const {
    const auto& readers = population_.readers();
    const auto indexed = static_cast<uint64_t>(std::ranges::count_if(
        readers, [](const auto& reader) { return reader->facts().has_index; }));
    const std::string layout = population_.header().layout().description();
    if (&format() == &kParquet) {
      return (readers.size() > 1 ? counted(readers.size(), "file") : name()) + ", " + layout;
    }
    if (readers.size() > 1) {
      return fmt::format("{}, {}, {} with an index", counted(readers.size(), "file"), layout,
                         with_commas(indexed));
    }
    return fmt::format("{}, {}, {}", name(), layout, indexed > 0 ? "with an index" : "no index");
  }

  /// Empty if the inputs are read one by one.
  std::string describe_lanes() const {
    uint64_t files = 0;
    unsigned lanes = 1;
    for (const ReadPlan& read : plans_.back().reads) {
      const unsigned own_lanes = std::max(read.counting_lanes, read.reading_lanes);
      files += own_lanes > 1 ? 1 : 0;
      lanes = std::max(lanes, own_lanes);
    }
    if (files == 0) return "";
    return fmt::format("{} are read side by side, {} at a time", counted(files, "file"), lanes);
  }

  void add_scan_to(Prediction& prediction) const {
    for_each_input([&](const ReaderFacts& facts, const ReadPlan& read, uint64_t blocks) {
      prediction.scanned_blocks += scans_of(read) * blocks;
      prediction.has_pipe |= !facts.can_reread;
      prediction.spools |= read.spools;
    });
  }

  void add_choice_to(Prediction& prediction, uint64_t records, bool is_exact, bool has_rest) const {
    const Plan& plan = plans_.back();
    const auto forecast = selector_->forecast({records, is_exact, plan.has_count_in_advance(),
                                               population_.context(), plan.choosing_memory});
    if (!forecast) return;
    prediction.positions = forecast->positions;
    prediction.fetched_blocks += predict_fetch(records, has_rest ? records : forecast->sampled);
    prediction.share = has_rest ? 1 : density_of(forecast->sampled, records);
    prediction.bound_blocks += std::min(forecast->sampled, population_.blocks());
    prediction.scratch_bytes += forecast->scratch_bytes;
  }

  void add_traffic_to(Traffic& traffic, std::optional<double> share) const {
    for (size_t i = 0; i < population_.readers().size(); ++i) {
      RecordReader& reader = *population_.readers()[i];
      ReadPlan read = plans_.back().reads[i];
      if (needs().reading == Needs::Reading::columns) read.taking = ReadPlan::Taking::one_pass;
      traffic += reader.predict_traffic(read, share.value_or(1));
    }
  }

  /// Empty unless it would probe.
  std::optional<Traffic> probing_traffic(uint64_t count) const {
    constexpr double kPilotBlocks = 256;
    constexpr double kBlocksPerRecord = 4;
    const double blocks = kPilotBlocks + kBlocksPerRecord * static_cast<double>(count);
    if (plans_.front().route != Plan::Route::probe ||
        population_.header().layout().has_fixed_size() ||
        2 * blocks > static_cast<double>(population_.blocks())) {
      return std::nullopt;
    }
    return Traffic{blocks, blocks * static_cast<double>(population_.context().block_size() + kKiB)};
  }

 private:
  template <class Visit>
  void for_each_input(Visit visit) const {
    for (size_t i = 0; i < population_.readers().size(); ++i) {
      const ReaderFacts facts = population_.readers()[i]->facts();
      visit(facts, plans_.back().reads[i],
            divide_up(facts.stored_bytes, population_.context().block_size()));
    }
  }

  /// A compressed input is fetched a whole span at a time, and Parquet a page.
  uint64_t predict_fetch(uint64_t records, uint64_t sampled) const {
    uint64_t units = 0;
    uint64_t fetchable_blocks = 0;
    for_each_input([&](const ReaderFacts& facts, const ReadPlan& read, uint64_t blocks) {
      units += facts.spans > 0 ? facts.spans : blocks;
      if (read.taking != ReadPlan::Taking::fetch) return;
      fetchable_blocks += divide_up(facts.fetchable_bytes.value_or(facts.stored_bytes),
                                    population_.context().block_size());
    });
    if (units == 0) return 0;
    return static_cast<uint64_t>(__uint128_t{expected_blocks(units, records, sampled)} *
                                 fetchable_blocks / units);
  }

  Population population_;
  std::unique_ptr<Selector> selector_;
  std::vector<Plan> plans_;
  std::optional<uint64_t> exact_records_;
};

/// Mates have one count, so any that knows it speaks for all.
std::optional<uint64_t> exact_records_of(const std::deque<Explained>& mates) {
  const Explained* knowing = nullptr;
  for (const Explained& mate : mates) {
    if (!mate.exact_records()) continue;
    if (knowing == nullptr) knowing = &mate;
    check_mate_counts(knowing->name(), *knowing->exact_records(), mate.name(),
                      *mate.exact_records());
  }
  return knowing != nullptr ? knowing->exact_records() : std::nullopt;
}

std::string line(std::string_view label, std::string_view value) {
  return fmt::format("{:<10} {}\n", label, value);
}

std::string describe_unforeseen_fetch(const Explained& mate) {
  const Needs needs = mate.needs();
  if (needs.decides_at_once && &mate.format() != &kParquet) return "";
  return line("fetch", needs.reads_twice ? "a second pass, over as much as the chosen records need"
                                         : "not predicted: it depends on which records are chosen");
}

std::string describe_scan(const Prediction& prediction, const Explained& mate) {
  if (prediction.has_pipe) return "all of the input";
  if (&mate.format() == &kParquet && mate.needs().reading == Needs::Reading::columns) {
    return "the columns that decide";
  }
  return counted(prediction.scanned_blocks, "block");
}

std::string describe_costs(const std::deque<Explained>& mates, const SampleOptions& options,
                           Prediction& prediction) {
  const std::optional<uint64_t> exact = exact_records_of(mates);
  std::optional<uint64_t> records = exact;
  for (const Explained& mate : mates) {
    if (!records) records = mate.estimate_records();
    mate.add_scan_to(prediction);
  }
  std::string text = line("records", !records ? "unknown until the input ends"
                                              : (exact ? "" : "about ") + with_commas(*records));
  text += line("scan", describe_scan(prediction, mates.front()));
  if (prediction.spools) text += line("scratch", "a copy of the piped input");
  if (!records) return text;

  for (const Explained& mate : mates)
    mate.add_choice_to(prediction, *records, exact.has_value(), !options.rest.empty());
  if (prediction.has_pipe) return text;
  if (prediction.positions.empty()) return text + describe_unforeseen_fetch(mates.front());
  text += line("positions", prediction.positions);
  const std::string bound = &mates.front().format() == &kParquet
                                ? "in whole pages"
                                : "against min(m, n/B) = " + with_commas(prediction.bound_blocks);
  text += line("fetch", fmt::format("about {} needed, {}",
                                    counted(prediction.fetched_blocks, "block"), bound));
  if (prediction.scratch_bytes > 0) {
    text += line("scratch",
                 counted(prediction.scratch_bytes / options.block_size, "block") + " or more");
  }
  return text;
}

/// `traffic` is what opening the inputs has cost.
std::string describe_traffic(const std::deque<Explained>& mates, const SampleOptions& options,
                             const Prediction& prediction, Traffic traffic) {
  if (const auto probing = mates.front().probing_traffic(plain_number(options.count).value_or(0))) {
    traffic += *probing;
  } else {
    const std::optional<double> share = prediction.share ? prediction.share : options.fraction;
    for (const Explained& mate : mates) mate.add_traffic_to(traffic, share);
  }
  const char* const more = prediction.has_pipe ? ", and all of what is read as a pipe"
                           : mates.front().needs().reads_twice && !prediction.share
                               ? ", and the second pass"
                               : "";
  return line(
      "remote",
      fmt::format("about {} in {}{}", readable_size(static_cast<uint64_t>(traffic.bytes)),
                  counted(static_cast<uint64_t>(std::llround(traffic.requests)), "request"), more));
}

}  // namespace

std::string explain_call(const Inputs& inputs, const SampleOptions& options,
                         const std::vector<Output>& outputs, bool paired) {
  const SampleRequest request{inputs, options, outputs, paired};
  request.check();
  Context context(options);
  const ListedInputs listed = list_mates(inputs, paired, options, context);
  Context share(context, static_cast<unsigned>(request.mates()));
  OutputSet names(listed.files, options);
  if (!options.at.empty()) names.protect(options.at);
  names.check_report(options.report_file);
  if (options.save_positions) names.check({*options.save_positions}, context);
  std::deque<Explained> mates;
  for (size_t mate = 0; mate < request.mates(); ++mate) {
    names.check(request.outputs_of(mate), share);
    mates.emplace_back(paired ? listed.of_mates[mate] : listed.files, options, share);
    for (const Output& output : request.outputs_of(mate)) {
      const auto* file = std::get_if<Output::File>(&output.target());
      if (file != nullptr) check_output_name(file->path, mates.back().format(), share);
    }
  }

  std::string text;
  for (const Explained& mate : mates) {
    text += line("input", mate.describe_input());
    for (const Plan& plan : mate.plans())
      text += line("strategy", fmt::format("{}: {}", plan.strategy(), plan.reason));
    if (const std::string lanes = mate.describe_lanes(); !lanes.empty())
      text += line("shards", lanes);
  }
  text +=
      line("limits",
           fmt::format("{} of memory, {}, blocks of {}", readable_size(context.memory()),
                       counted(context.threads(), "thread"), readable_size(context.block_size())));
  if (context.connections() > 0) {
    text += line(
        "", fmt::format("for URLs, another {} and {}", readable_size(context.memory_for_urls()),
                        counted(context.connections(), "connection")));
  }
  const RemoteMeter& remote = context.ledger().remote;
  const Traffic opening{static_cast<double>(remote.requests), static_cast<double>(remote.bytes)};
  Prediction prediction;
  text += describe_costs(mates, options, prediction);
  return opening.requests == 0 ? text
                               : text + describe_traffic(mates, options, prediction, opening);
}

std::string explain(const Inputs& inputs, const SampleOptions& options) {
  // Only mates have a rest each.
  return explain_call(inputs, options, {}, options.rest.size() > 1);
}

}  // namespace ladle
