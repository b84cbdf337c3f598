#include "jobs/mix_request.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "base/url.hpp"
#include "jobs/mix_shares.hpp"
#include "output/sharded_writer.hpp"
#include "selection/refusals.hpp"
#include "shaping/holdout.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

InputOptions job_options_of(const MixOptions& options) {
  InputOptions job;
  static_cast<RunOptions&>(job) = options;
  job.allow = options.allow;
  return job;
}

std::vector<Source> completed_sources(std::vector<Source> sources, const MixOptions& options) {
  for (Source& source : sources) {
    static_cast<RunOptions&>(source) = options;
    source.add_columns = options.add_columns;
    source.allow.insert(source.allow.end(), options.allow.begin(), options.allow.end());
    check_input_options({source.path}, source);
    check_filter(source, 1);
    if (source.key && !options.holdout) throw UsageError("in a mix, --key goes with --holdout");
    if (adds_column(source, AddedColumn::weight)) throw UsageError("a mix has no column _weight");
    if (source.save_index || !source.bins.empty() || !source.files_from.empty()) {
      throw UsageError("a source takes neither --save-index, --bins nor --files-from");
    }
  }
  const auto has_key = [](const Source& source) { return static_cast<bool>(source.key); };
  if (std::ranges::any_of(sources, has_key) && !std::ranges::all_of(sources, has_key)) {
    throw UsageError(
        "only some sources have --key, so equal records could fall on both sides of the holdout; "
        "give it for each, or once before the first --source");
  }
  if (std::ranges::count(sources, "-", &Source::path) > 1)
    throw UsageError("only one source can be standard input");
  return sources;
}

}  // namespace

bool SourceSelector::choose(const SelectionContext& selection) {
  result_ = choose_by_rank(selection, request_);
  return true;
}

Division SourceSelector::division() const {
  const auto conclude = [this](Amount taken, Amount available, Report& /*report*/,
                               const Population& /*population*/) {
    result_ = {.taken = taken, .available = available};
  };
  return {.prefix = {{request_.allotment.of_others(), request_.upsample, conclude}}};
}

MixRequest::MixRequest(const std::vector<Source>& sources, const MixOptions& options,
                       const Output& output)
    : options_(options),
      amounts_(amounts_of_sources(sources, options)),
      sources_(completed_sources(sources, options)),
      job_options_(job_options_of(options)),
      outputs_{output} {
  // A job has one way to sign. A public bucket accepts signed requests too.
  const bool writes_remotely =
      store_of(path_of(output)).is_remote || store_of(options.temp_dir).is_remote;
  job_options_.sign_request =
      std::ranges::any_of(sources_,
                          [&](const Source& source) {
                            return source.sign_request &&
                                   (writes_remotely || &store_of(source.path) == &kS3Store);
                          }) ||
      std::ranges::all_of(sources_, &Source::sign_request);
  for (Source& source : sources_) source.sign_request = job_options_.sign_request;
  check_sharding(sharding(), outputs_);
  if (!options.holdout) return;
  if (!(options.holdout->fraction >= 0 && options.holdout->fraction <= 1))
    throw UsageError("--holdout must be from 0% to 100%");
  outputs_.push_back(options.holdout->output);
}

Intent MixRequest::intent_of(size_t source) const {
  const Source& own = sources_[source];
  return {.gives_records = true,
          .columns = named_columns(own, {.value = own.key.names(), .size = own.size_by}),
          .may_scan = true,
          .source = name_of_location(own.path)};
}

ListedInputs MixRequest::list_sources(Context& context) const {
  ListedInputs listed;
  for (size_t source = 0; source < sources_.size(); ++source) {
    const Inputs& files = listed.of_mates.emplace_back(
        list_inputs({sources_[source].path}, sources_[source], intent_of(source), context));
    listed.files.insert(listed.files.end(), files.begin(), files.end());
  }
  return listed;
}

SourceSelector MixRequest::selector_for(size_t source) const {
  const Count amount = amounts_[source];
  return SourceSelector(
      {.columns = {.size = options_.budget ? sources_[source].size_by.value_or("bytes")
                                           : std::optional<std::string>()},
       .allotment = Allotment(amount),
       .upsample = options_.upsample || amount.is_percentage(),
       .reads_once = true});
}

void MixRequest::check_source(size_t source, Population& population) const {
  if (population.header().has_pairs() && !allows(sources_[source], Check::parted_mates)) {
    throw InputError(population.name() +
                     ": these alignments are paired, and a mix would part mates; to mix single "
                     "alignments, give --allow parted-mates");
  }
  selector_for(source).check_inputs(population);
}

void MixRequest::hold_out(size_t source, Population& population, uint64_t seed,
                          std::function<void(const Record&)> receive) const {
  if (!options_.holdout) return;
  population.hold_out(
      holdout_by_hash(population, sources_[source].key.names(), options_.holdout->fraction, seed),
      std::move(receive));
}

void MixRequest::add_to_report(size_t source, const Population& population,
                               const RankingResult& result, uint64_t held_out, Report report,
                               Report& total) const {
  population.report_matches(report);
  refuse_shortfall(source, result);
  const double amount = size_of_amount(result.taken);
  const SourceReport& own = total.sources.emplace_back(
      SourceReport{.path = name_of_location(sources_[source].path),
                   .share = sources_[source].share,
                   .records = report.records,
                   .matched = report.matched.value_or(report.records) + held_out,
                   .held_out = held_out,
                   .sampled = report.sampled,
                   .amount = amount,
                   .passes = amount > 0 ? amount / size_of_amount(result.available) : 0});
  review_source(own, population);

  total.records += own.records;
  total.sampled += own.sampled;
  total.skipped += report.skipped;
  total.external_sort |= report.external_sort;
  if (std::ranges::any_of(sources_, has_filter_options))
    total.matched = total.matched.value_or(0) + own.matched;
  if (options_.budget) total.amount = total.amount.value_or(0) + own.amount;
  total.seconds.count += report.seconds.count;
  total.seconds.fetch += report.seconds.fetch;
}

void MixRequest::review_source(const SourceReport& source, const Population& population) const {
  if (source.records > 0 && source.matched == 0)
    throw InputError(population.name() +
                     ": no record passes the filter; check it, or drop this source");
  if (!options_.holdout) return;
  const double expected = options_.holdout->fraction * static_cast<double>(source.matched);
  const double surplus = std::abs(static_cast<double>(source.held_out) - expected);
  if (surplus <= expected / 5 || surplus <= 4 * std::sqrt(expected)) return;
  population.context().note_about(
      population.name(),
      fmt::format("the holdout has {} of its {}, since equal records or keys stay together",
                  with_commas(source.held_out), counted(source.matched, "record")));
}

void MixRequest::refuse_shortfall(size_t number, const RankingResult& result) const {
  const std::optional<uint64_t> asked = plain_number(amounts_[number]);
  if (!asked || result.taken >= *asked * kUnit) return;
  const Source& source = sources_[number];
  const std::string unit = !options_.budget
                               ? "records"
                               : (is_among(source.size_by.value_or("bytes"), "bytes bases words")
                                      ? source.size_by.value_or("bytes")
                                      : "of " + quote(*source.size_by));
  throw InputError(fmt::format("{}: its share of {} is {} {}, but it has only {}; {}",
                               name_of_location(source.path), source.share, with_commas(*asked),
                               unit, with_commas(static_cast<uint64_t>(result.available / kUnit)),
                               result.available > 0
                                   ? "give --upsample to repeat its records, or ask for less"
                                   : "check its filters"));
}

}  // namespace ladle
