#include "cluster/site.hpp"

#include <array>

#include "base/machine.hpp"
#include "output/output_names.hpp"
#include "readers/value_bins.hpp"

namespace ladle::cluster {
namespace {

auto meters_of(Ledger& ledger) {
  return std::array{&ledger.fetch, &ledger.scan, &ledger.index, &ledger.scratch, &ledger.head};
}

auto counters_of(Ledger& ledger) {
  RemoteMeter& remote = ledger.remote;
  return std::array{&ledger.needed_blocks, &ledger.backward_seeks, &ledger.decoded_bytes,
                    &remote.requests,      &remote.bytes,          &remote.retries,
                    &remote.sent_bytes};
}

Traffic traffic_of(const Context& context) {
  Traffic traffic{.peak_memory_bytes = peak_resident_bytes()};
  for (const Meter* meter : meters_of(context.ledger())) traffic.meters.push_back(meter->total());
  for (const auto* counter : counters_of(context.ledger())) traffic.counters.push_back(*counter);
  if (context.ledger().fetch.total().requests > 0) traffic.backend = context.backend_name();
  return traffic;
}

/// Lets a store set its memory aside, before a step divides the rest.
void prepare_store_of(const Location& location, const InputOptions& options, Context& context) {
  if (const auto prepare = store_of(location).prepare) prepare(options, context);
}

}  // namespace

void NullWriter::write_header(const CommonHeader& header) {
  check_output_name(name_, header);
}

Site::Site(Work& work, const Setting& setting, Context& context, bool trusts_indexes)
    : work_(work),
      setting_(setting),
      context_(context),
      trusts_indexes_(trusts_indexes),
      opened_(work.sources.size()) {
  for (size_t source = 0; source < setting.sources.size(); ++source) {
    for (const Piece& file : setting.sources[source].lead.files)
      prepare_store_of(file.path, *work.sources[source].options, context);
  }
  prepare_store_of(setting.scratch.folder, *work.options, context);
}

Population& Site::open_lead(size_t source) {
  const WorkSource& own = work_.sources.at(source);
  const SourceSetting& setting = setting_.sources.at(source);
  Population& population = populations_.emplace_back(*own.options, context_, own.intent);
  population.admit_lead(setting.lead);
  for (const auto& [name, path] : setting.meanings)
    population.header().meanings().settle(name, path);
  const std::vector<BinRequest> requests = parse_bin_requests(own.options->bins);
  for (size_t i = 0; i < setting.bins.size(); ++i)
    population.set_bins(requests[i].column, setting.bins[i]);
  if (work_.shuffles || setting_.has_order) population.disclaim_order();
  return population;
}

Population& Site::open(size_t source, const Task& task,
                       const std::function<void(const Record&)>& on_held_out) {
  Population& population = open_lead(source);
  population.add_pieces(task.pieces, scratch().location_of(task.rank_file), trusts_indexes_);
  work_.hold_out(source, population, on_held_out);
  opened_[source] = &population;
  return population;
}

std::unique_ptr<OutputShaping> Site::shape(size_t output, RecordWriter& target,
                                           const std::optional<ColumnType>& types) {
  std::vector<const Population*> sources;
  for (size_t source = 0; source < opened_.size(); ++source) {
    if (work_.outputs.at(output).takes_from(source))
      sources.push_back(opened_[source] != nullptr ? opened_[source] : &open(source));
  }
  return std::make_unique<OutputShaping>(sources, std::vector{&target},
                                         /*first_gets_raw_records=*/false, types);
}

RecordForm Site::form_of(size_t output) {
  NullWriter target(work_.outputs.at(output).name);
  return shape(output, target)->form(0);
}

void Site::read_with_indexes(const Population& population, const std::function<void()>& read) {
  bool has_tried = false;
  population.retry_without_bad_indexes(
      [&] { std::exchange(has_tried, true) ? throw IndexWasBad() : read(); }, [] { return true; });
}

std::string run_step(Work& work, std::string_view message, FileSystem& system) {
  const std::pair<Setting, AnyStep> decoded = decode_step(message);
  Reply reply;
  InputOptions options = work.own_options();
  options.on_note = [&](std::string_view note) { reply.notes.emplace_back(note); };
  Context context(options, system);
  const auto attempt = [&](bool trusts_indexes) {
    Site site(work, decoded.first, context, trusts_indexes);
    reply.result =
        std::visit([&](const auto& step) { return AnyResult(step.run(site)); }, decoded.second);
    if (site.drops_notes()) reply.notes.clear();
  };
  try {
    attempt(true);
  } catch (const Site::IndexWasBad&) {
    attempt(false);
  }
  reply.traffic = traffic_of(context);
  return encode_reply(reply);
}

void add_traffic(const Traffic& traffic, Ledger& ledger, Report& report) {
  for (size_t i = 0; Meter * meter : meters_of(ledger)) meter->add(traffic.meters.at(i++));
  for (size_t i = 0; auto* counter : counters_of(ledger)) *counter += traffic.counters.at(i++);
  if (report.io.backend.empty()) report.io.backend = traffic.backend;
  report.peak_memory_bytes = std::max(report.peak_memory_bytes, traffic.peak_memory_bytes);
}

}  // namespace ladle::cluster
