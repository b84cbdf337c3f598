#include "jobs/forecaster.hpp"

#include <algorithm>
#include <cmath>

#include "jobs/sample_request.hpp"
#include "jobs/templates.hpp"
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

}  // namespace

Forecaster::Forecaster(const Inputs& inputs, const SampleOptions& options, const Intent& intent,
                       bool is_mate, Context& context)
    : population_(inputs, options, context, intent),
      keyed_(is_mate ? std::nullopt : with_templates_as_keys(options, population_)) {
  for (auto selector = Selector::create(keyed_ ? *keyed_ : options); selector;
       selector = selectors_.back()->fallback()) {
    plans_.push_back(plan_job(population_, selector->needs(), wishes_of(options)));
    selector->check_inputs(population_);
    selectors_.push_back(std::move(selector));
  }
  for (size_t i = 0; i < population_.readers().size(); ++i) {
    population_.readers()[i]->check(plans_.back().reads[i]);
  }
  const std::optional<uint64_t> known = population_.known_records();
  if (known) population_.check_count(*known, options.records);
  exact_records_ = known ? known : options.records;
}

template <class Ask>
auto Forecaster::ask_readers(const Ask& ask) const {
  const Population::Readers& readers = population_.readers();
  Context& context = population_.context();
  std::vector<std::invoke_result_t<Ask, RecordReader&, const ReadPlan&>> answers(readers.size());
  const auto ask_one = [&](size_t index, Context& lane) {
    const Lent lent(readers[index], lane, context);
    answers[index] = ask(*readers[index], plans_.back().reads[index]);
  };
  const unsigned lanes = context.connections() > 0 ? population_.lanes_for_requests() : 1;
  run_on_lanes(context, readers.size(), lanes, ask_one, [&] { context.check_in(); });
  return answers;
}

std::optional<uint64_t> Forecaster::estimate_records() const {
  const auto estimate = [](RecordReader& reader, const ReadPlan& /*read*/) {
    return reader.estimate_records();
  };
  uint64_t total = 0;
  for (const std::optional<uint64_t>& records : ask_readers(estimate)) {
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

/// A compressed input is fetched a whole span at a time, and Parquet a page.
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

Traffic Forecaster::predict_traffic(std::optional<double> share) {
  if (const auto probing =
          selectors_.front()->forecast_traffic(population_, plans_.front().choosing_memory)) {
    return *probing;
  }
  const RowColumns columns = population_.open_columns(selectors_.back()->columns());
  const bool scans_columns = needs().reading == Needs::Reading::columns;
  const auto predict = [&](RecordReader& reader, const ReadPlan& read) {
    if (!scans_columns) return reader.predict_traffic(read, share.value_or(0));
    return reader.predict_column_traffic(columns);
  };
  Traffic total;
  for (const Traffic& traffic : ask_readers(predict)) total += traffic;
  return total;
}

bool Forecaster::leaves_out_a_fetch(std::optional<double> share) const {
  if (needs().reading == Needs::Reading::columns) {
    return needs().reads_twice || !population_.scans_whole_records();
  }
  return !share && std::ranges::any_of(plans_.back().reads, [](const ReadPlan& read) {
    return read.taking == ReadPlan::Taking::fetch;
  });
}

}  // namespace ladle
