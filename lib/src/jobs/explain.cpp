#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "base/text.hpp"
#include "jobs/forecaster.hpp"
#include "jobs/jobs.hpp"
#include "jobs/mates.hpp"
#include "output/output_names.hpp"
#include "readers/input_list.hpp"
#include "shaping/output_shaping.hpp"

namespace ladle {
namespace {

std::string describe_input(const Forecaster& mate) {
  const Population& population = mate.population();
  const auto& readers = population.readers();
  const auto indexed = static_cast<uint64_t>(
      std::ranges::count_if(readers, [](const auto& reader) { return reader->facts().has_index; }));
  std::string inputs = fmt::format(
      "{}, {}", readers.size() > 1 ? counted(readers.size(), "file") : population.name(),
      population.header().layout().description());
  if (mate.format().is_columnar) return inputs;
  if (readers.size() > 1) return fmt::format("{}, {} with an index", inputs, with_commas(indexed));
  return inputs + (indexed > 0 ? ", with an index" : ", no index");
}

/// Returns an empty string if the inputs are read one by one.
std::string describe_workers(const Plan& plan) {
  uint64_t files = 0;
  unsigned workers = 1;
  for (const ReadPlan& read : plan.reads) {
    const unsigned own_workers = std::max(read.counting_workers, read.reading_workers);
    files += own_workers > 1 ? 1 : 0;
    workers = std::max(workers, own_workers);
  }
  if (files == 0) return "";
  return fmt::format("{} are read side by side, {} at a time", counted(files, "file"), workers);
}

/// All mates have the same number of records, so the count of any mate holds for all.
std::optional<uint64_t> exact_records_of(const std::deque<Forecaster>& mates) {
  const Forecaster* knowing = nullptr;
  for (const Forecaster& mate : mates) {
    if (!mate.exact_records()) continue;
    if (knowing == nullptr) knowing = &mate;
    check_mate_counts(knowing->population().name(), *knowing->exact_records(),
                      mate.population().name(), *mate.exact_records());
  }
  return knowing != nullptr ? knowing->exact_records() : std::nullopt;
}

uint64_t rounded(double number) {
  return static_cast<uint64_t>(std::llround(number));
}

std::string line(std::string_view label, std::string_view value) {
  return fmt::format("{:<10} {}\n", label, value);
}

std::string describe_unforeseen_fetch(const Forecaster& mate) {
  const Needs needs = mate.needs();
  if (needs.decides_at_once && !mate.format().is_columnar) return "";
  return line("fetch", needs.reads_twice ? "a second pass, over as much as the chosen records need"
                                         : "not predicted: it depends on which records are chosen");
}

std::string describe_scan(const Prediction& prediction, const Forecaster& mate) {
  if (prediction.has_pipe) return "all of the input";
  if (mate.format().is_columnar && mate.needs().reading == Needs::Reading::columns) {
    return "the columns that decide";
  }
  return counted(prediction.scanned_blocks, "block");
}

std::string describe_costs(const std::deque<Forecaster>& mates, const SampleOptions& options,
                           Prediction& prediction) {
  const std::optional<uint64_t> exact = exact_records_of(mates);
  std::optional<uint64_t> records = exact;
  for (const Forecaster& mate : mates) {
    if (!records) records = mate.estimate_records();
    mate.add_scan_to(prediction);
  }
  std::string text = line("records", !records ? "unknown until the input ends"
                                              : (exact ? "" : "about ") + with_commas(*records));
  text += line("scan", describe_scan(prediction, mates.front()));
  if (prediction.spools) text += line("scratch", "a copy of the piped input");
  if (!records) return text;
  prediction.records = *records;

  for (const Forecaster& mate : mates)
    mate.add_choice_to(prediction, *records, exact.has_value(), !options.rest.empty());
  if (prediction.has_pipe) return text;
  if (prediction.positions.empty()) return text + describe_unforeseen_fetch(mates.front());
  text += line("positions", prediction.positions);
  const std::string bound = mates.front().format().is_columnar
                                ? "in whole pages"
                                : "against min(m, n/B) = " + with_commas(prediction.bound_blocks);
  text += line("fetch", fmt::format("about {} needed, {}",
                                    counted(rounded(prediction.fetched_blocks), "block"), bound));
  if (prediction.scratch_bytes > 0) {
    text += line("scratch",
                 counted(prediction.scratch_bytes / options.block_size, "block") + " or more");
  }
  return text;
}

/// `traffic` is the traffic that opening the inputs has already caused.
std::string describe_traffic(const std::deque<Forecaster>& mates, const SampleOptions& options,
                             const Prediction& prediction, Traffic traffic) {
  std::optional<double> share = prediction.share ? prediction.share : options.fraction;
  if (!options.rest.empty()) share = 1;
  bool fetches_more = false;
  for (const Forecaster& mate : mates) {
    mate.add_traffic_to(traffic, prediction.records, share.value_or(0));
    fetches_more |= mate.leaves_out_a_fetch(share);
  }
  const char* const more = prediction.has_pipe ? ", and all of what is read as a pipe"
                           : fetches_more      ? ", and what the chosen records need"
                                               : "";
  return line("remote", fmt::format("about {} in {}{}", readable_size(rounded(traffic.bytes)),
                                    counted(rounded(traffic.requests), "request"), more));
}

}  // namespace

std::string explain_call(const SampleRequest& request) {
  const auto& [inputs, options, outputs, paired] = request;
  request.check();
  Context context(options);
  const ListedInputs listed = list_mates(inputs, paired, options, request.intent(), context);
  Context mate_context(context, static_cast<unsigned>(request.mates()));
  OutputSet names(listed.files, options);
  if (!options.at.empty()) names.protect(options.at);
  names.check_reports(options);
  if (options.save_positions) names.check({*options.save_positions}, context);
  std::deque<Forecaster> mates;
  for (size_t mate = 0; mate < request.mates(); ++mate) {
    names.check(request.outputs_of(mate), mate_context, options);
    mates.emplace_back(paired ? listed.of_mates[mate] : listed.files, options, request.intent(),
                       paired, mate_context);
    const Population& population = mates.back().population();
    for (const Output& output : request.outputs_of(mate)) {
      const std::filesystem::path name = path_of(output);
      if (!name.empty() && !OutputShaping::converts(population, name))
        check_output_name(name, population.header());
    }
  }

  std::string text;
  for (const Forecaster& mate : mates) {
    text += line("input", describe_input(mate));
    for (const Plan& plan : mate.plans())
      text += line("strategy", fmt::format("{}: {}", plan.strategy(), plan.reason));
    if (const std::string workers = describe_workers(mate.plans().back()); !workers.empty())
      text += line("shards", workers);
  }
  text +=
      line("limits",
           fmt::format("{} of memory, {}, blocks of {}", readable_size(context.memory()),
                       counted(context.threads(), "thread"), readable_size(context.block_size())));
  if (context.connections() > 0) {
    text +=
        line("", fmt::format("for URLs, another {} and {}", readable_size(context.network_memory()),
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
  // Several --rest outputs imply mates, because only mates have one each.
  return explain_call({inputs, options, {}, options.rest.size() > 1});
}

}  // namespace ladle
