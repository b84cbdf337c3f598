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

/// That one of the records in a part of a file is chosen, if so many touch that part.
double chance_to_need(double touching_records, double share) {
  return share >= 1 ? 1 : -std::expm1(touching_records * std::log1p(-share));
}

/// From the first chunk of a plain input.
std::optional<uint64_t> estimate_records_of(LazyReader& reader, Context& context) {
  const ReaderFacts facts = reader.facts();
  if (facts.records || !facts.can_rank) return facts.records;
  Input& input = reader.input();
  ChunkReader chunks(input, context, {.stage = "estimating", .is_glimpse = true});
  const Chunk* head = chunks.next();
  if (head == nullptr) return 0;
  const uint64_t bytes = facts.stored_bytes - input.layout().data_start;
  return static_cast<uint64_t>(__uint128_t{head->records} * bytes / (head->end - head->begin));
}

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
  exact_records_ = known ? known : options.records;
}

std::optional<uint64_t> Forecaster::estimate_records() const {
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

uint64_t Forecaster::blocks_of(const ReaderFacts& facts) const {
  return divide_up(facts.stored_bytes, population_.context().block_size());
}

void Forecaster::add_scan_to(Prediction& prediction) const {
  for (size_t i = 0; i < population_.readers().size(); ++i) {
    const ReaderFacts facts = population_.readers()[i]->facts();
    const ReadPlan& read = plans_.back().reads[i];
    prediction.scanned_blocks += scans_of(read) * blocks_of(facts);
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
  prediction.fetched_blocks += predict_fetch(records, has_rest ? records : forecast->sampled);
  prediction.share = has_rest ? 1 : density_of(forecast->sampled, records);
  prediction.bound_blocks += std::min(forecast->sampled, population_.blocks());
  prediction.scratch_bytes += forecast->scratch_bytes;
}

/// A compressed or columnar input is fetched a whole span or page at a time.
uint64_t Forecaster::predict_fetch(uint64_t records, uint64_t sampled) const {
  uint64_t units = 0;
  uint64_t fetchable_blocks = 0;
  for (size_t i = 0; i < population_.readers().size(); ++i) {
    const ReaderFacts facts = population_.readers()[i]->facts();
    units += facts.spans > 0 ? facts.spans : blocks_of(facts);
    if (plans_.back().reads[i].taking != ReadPlan::Taking::fetch) continue;
    fetchable_blocks += divide_up(facts.fetchable_bytes.value_or(facts.stored_bytes),
                                  population_.context().block_size());
  }
  if (units == 0) return 0;
  return static_cast<uint64_t>(__uint128_t{expected_blocks(units, records, sampled)} *
                               fetchable_blocks / units);
}

// A scan moves all of an input. A fetch moves each block or span with the chance that it holds a
// chosen record, in a request of its own unless the part before it was needed too.
void Forecaster::add_traffic_to(Traffic& traffic, uint64_t records, double share) const {
  if (plans_.front().route == Plan::Route::probe) return;
  const double records_per_block =
      static_cast<double>(records) / static_cast<double>(population_.blocks());
  const bool reads_columns = needs().reading == Needs::Reading::columns;
  for (size_t i = 0; i < population_.readers().size(); ++i) {
    const ReaderFacts facts = population_.readers()[i]->facts();
    if (!facts.is_remote() || (reads_columns && !population_.scans_whole_records())) continue;
    const ReadPlan& read = plans_.back().reads[i];
    const Link& link = *facts.costs->link;
    const auto blocks = static_cast<double>(blocks_of(facts));
    const double parts = facts.spans > 0 ? static_cast<double>(facts.spans) : blocks;
    const bool fetches = !reads_columns && read.taking == ReadPlan::Taking::fetch;
    const double chance =
        fetches ? chance_to_need(records_per_block * blocks / parts + 1, share) : 0;
    const auto passes = static_cast<double>(reads_columns ? 1 : scans_of(read)) + chance;
    const uint64_t size = facts.fetchable_bytes.value_or(facts.stored_bytes);
    if (facts.stored_bytes <= link.opened_bytes) continue;
    const double bytes = passes * static_cast<double>(size);
    traffic.bytes += bytes;
    traffic.requests +=
        std::ceil(bytes / static_cast<double>(link.range_bytes) + parts * chance * (1 - chance));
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
