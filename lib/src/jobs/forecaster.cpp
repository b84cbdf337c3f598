#include "jobs/forecaster.hpp"

#include <algorithm>
#include <cmath>

#include "index/index_file.hpp"
#include "index/index_location.hpp"
#include "jobs/sample_request.hpp"
#include "jobs/templates.hpp"
#include "scan/chunk_reader.hpp"
#include "storage/workers.hpp"

namespace ladle {
namespace {

/// Returns the number of units in which an input is fetched: its spans or pages if it has any, and
/// otherwise its blocks.
double parts_of(const ReaderFacts& facts, uint64_t block_size) {
  return static_cast<double>(facts.spans > 0 ? facts.spans
                                             : divide_up(facts.stored_bytes, block_size));
}

/// Returns the count if it is known. Otherwise, for a plain input, extrapolates from the first
/// chunk.
std::optional<uint64_t> estimate_records_of(LazyReader& reader, Context& context) {
  const ReaderFacts facts = reader.facts();
  if (facts.records || !facts.can_rank) return facts.records;
  Input& input = reader.input();
  ChunkReader chunks(input, context, {.stage = "estimating", .first_chunk_only = true});
  const Chunk* head = chunks.next();
  if (head == nullptr) return 0;
  const uint64_t bytes = facts.stored_bytes - input.layout().data_start;
  return static_cast<uint64_t>(__uint128_t{head->records} * bytes / (head->end - head->begin));
}

uint64_t scans_of(const ReadPlan& read) {
  return (read.counting != ReadPlan::Counting::none ? 1U : 0U) +
         (read.taking != ReadPlan::Taking::fetch ? 1U : 0U);
}

}  // namespace

Forecaster::Forecaster(const Inputs& inputs, const SampleOptions& options, const Intent& intent,
                       bool is_mate, Context& context)
    : population_(inputs, options, context, intent),
      keyed_(is_mate ? std::nullopt : with_templates_as_keys(options, population_)) {
  for (auto selector = Selector::create(keyed_ ? *keyed_ : options); selector;
       selector = selectors_.back()->fallback()) {
    plans_.push_back(plan_job(population_, selector->needs(), preferences_of(options)));
    selector->check_inputs(population_);
    selectors_.push_back(std::move(selector));
  }
  for (size_t i = 0; i < population_.readers().size(); ++i) {
    const LazyReader& reader = *population_.readers()[i];
    if (plans_.back().reads[i].counting == ReadPlan::Counting::write_index &&
        !reader.facts().has_index_to_migrate) {
      check_index_may_replace(new_index_path(reader.input()), reader.input(), context);
    }
  }
  const std::optional<uint64_t> known = population_.known_records();
  if (known) population_.check_count(*known, options.records);
  all_blocks_ = population_.blocks();
  exact_records_ = known ? known : options.records;
}

std::optional<uint64_t> Forecaster::estimate_records() const {
  if (population_.is_filtered()) return std::nullopt;
  const Population::Readers& readers = population_.readers();
  Context& context = population_.context();
  std::vector<std::optional<uint64_t>> estimates(readers.size());
  run_on_workers(
      context, readers.size(), context.connections() > 0 ? population_.workers_for_requests() : 1,
      [&](size_t index, Context& worker) {
        estimates[index] = estimate_records_of(*readers[index], worker);
      },
      [&] { context.check_in(); });
  uint64_t total = 0;
  for (const std::optional<uint64_t>& records : estimates) {
    if (!records) return std::nullopt;
    total += *records;
  }
  return total;
}

/// Returns the probability that a given block or span is fetched. It is fetched unless every record
/// that touches it is left out.
double Forecaster::chance_to_fetch(size_t input, uint64_t records, double share) const {
  const ReaderFacts facts = population_.readers()[input]->facts();
  if (plans_.back().reads[input].taking != ReadPlan::Taking::fetch || facts.stored_bytes == 0)
    return 0;
  if (records == 0) return 0;
  if (share >= 1) return 1;
  const uint64_t block_size = population_.context().block_size();
  const double by_size = static_cast<double>(records) *
                         static_cast<double>(divide_up(facts.stored_bytes, block_size)) /
                         static_cast<double>(all_blocks_);
  const double own_records = facts.records ? static_cast<double>(*facts.records) : by_size;
  const double touching = (own_records - 1) / parts_of(facts, block_size) + 1;
  return -std::expm1(touching * std::log1p(-share));
}

void Forecaster::add_scan_to(Prediction& prediction) const {
  for (size_t i = 0; i < population_.readers().size(); ++i) {
    const ReaderFacts facts = population_.readers()[i]->facts();
    const ReadPlan& read = plans_.back().reads[i];
    const bool counts_by_filter = population_.is_filtered() && plans_.back().counts_first();
    prediction.scanned_blocks += (scans_of(read) + (counts_by_filter ? 1 : 0)) *
                                 divide_up(facts.stored_bytes, population_.context().block_size());
    prediction.has_pipe |= !facts.can_reread;
    prediction.spools |= read.spools;
  }
}

void Forecaster::add_choice_to(Prediction& prediction, uint64_t records, bool is_exact,
                               bool has_rest) const {
  const Plan& plan = plans_.back();
  const auto forecast = selectors_.back()->forecast({records, is_exact, plan.has_count_in_advance(),
                                                     population_.context(), plan.choosing_memory});
  if (!forecast) return;
  prediction.positions = forecast->positions;
  const double draws_per_record =
      static_cast<double>(forecast->sampled) / static_cast<double>(std::max<uint64_t>(records, 1));
  prediction.share =
      has_rest ? 1 : (forecast->has_repeats ? -std::expm1(-draws_per_record) : draws_per_record);
  for (size_t i = 0; i < population_.readers().size(); ++i) {
    const ReaderFacts facts = population_.readers()[i]->facts();
    const uint64_t blocks = divide_up(facts.fetchable_bytes.value_or(facts.stored_bytes),
                                      population_.context().block_size());
    prediction.fetched_blocks +=
        chance_to_fetch(i, records, *prediction.share) * static_cast<double>(blocks);
  }
  prediction.bound_blocks += std::min(forecast->sampled, all_blocks_);
  prediction.scratch_bytes += forecast->scratch_bytes;
}

// A scan transfers the whole input. A fetch transfers each block or span with the probability that
// it holds a chosen record. A block or span takes a new request unless the previous one was needed
// too.
void Forecaster::add_traffic_to(Traffic& traffic, uint64_t records, double share) const {
  if (plans_.front().route == Plan::Route::probe) return;
  const bool reads_columns = needs().reading == Needs::Reading::columns;
  for (size_t i = 0; i < population_.readers().size(); ++i) {
    const ReaderFacts facts = population_.readers()[i]->facts();
    if (!facts.is_remote() || (reads_columns && !population_.scans_whole_records())) continue;
    const ReadPlan& read = plans_.back().reads[i];
    const Link& link = *facts.costs->link;
    if (facts.stored_bytes <= link.opened_bytes) continue;
    const double parts = parts_of(facts, population_.context().block_size());
    const double chance = reads_columns ? 0 : chance_to_fetch(i, records, share);
    // A gap is skipped only if it has more than `gap` parts. Shorter ones are read through.
    const double gap = std::floor(static_cast<double>(facts.costs->scattered_gap_bytes) * parts /
                                  static_cast<double>(facts.stored_bytes));
    const double long_gaps = std::pow(1 - chance, gap + 1);
    const double passes = static_cast<double>(reads_columns ? 1 : scans_of(read)) + 1 -
                          long_gaps * (1 + gap * chance);
    const uint64_t size = facts.fetchable_bytes.value_or(facts.stored_bytes);
    const double bytes = passes * static_cast<double>(size);
    traffic.bytes += bytes;
    traffic.requests +=
        std::ceil(bytes / static_cast<double>(link.range_bytes) + parts * chance * long_gaps);
  }
}

bool Forecaster::leaves_out_a_fetch(std::optional<double> share) const {
  if (plans_.front().route == Plan::Route::probe) return true;
  if (needs().reading == Needs::Reading::columns) {
    return needs().reads_twice || !population_.scans_whole_records();
  }
  return !share && std::ranges::any_of(plans_.back().reads, [](const ReadPlan& read) {
    return read.taking == ReadPlan::Taking::fetch;
  });
}

}  // namespace ladle
