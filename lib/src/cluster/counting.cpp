#include "base/url.hpp"
#include "cluster/steps.hpp"
#include "formats/partitions.hpp"
#include "jobs/job.hpp"
#include "jobs/sample_request.hpp"
#include "jobs/templates.hpp"
#include "readers/input_list.hpp"
#include "readers/piece_reader.hpp"

namespace ladle::cluster {
namespace {

/// Called for a population with paired alignments. Throws InputError if the job would separate
/// mates.
void refuse_to_separate_mates(const Steps& steps, const Population& population) {
  if (!steps.intent.gives_records ||
      !separates_mates(population, Selector::create(steps.options)->traits().kept_together))
    return;
  throw InputError(population.header().name() +
                   ": these alignments are paired, and a cluster would part mates; sample them "
                   "on one machine, or give --allow parted-mates");
}

/// A task writes records of text as they were read.
void refuse_reshaping(const Steps& steps, const Inputs& inputs, const CommonHeader& header) {
  if (!steps.intent.gives_records || !header.is_set() || header.layout().format->is_columnar)
    return;
  if (!steps.options.columns.empty())
    throw UsageError(header.name() +
                     ": on a cluster, only Parquet takes columns=; run it on one machine");
  ColumnCatalog catalog(header, steps.options);
  for (const auto& path : inputs) catalog.add_folder_keys_of(path);
  if (catalog.folder_keys().empty()) return;
  throw InputError(header.name() + ": its folders give the column " +
                   quote(catalog.folder_keys().front()) +
                   ", which a cluster cannot add to text; run it on one machine, or give "
                   "verbatim=True to do without it");
}

Outcome survey_files(const Steps& steps, const Inputs& inputs, bool stops_at_header) {
  Job job(steps.options, steps.system);
  Population population(steps.options, job.context(), steps.intent);
  steps.read_lead(population);
  Task task;
  bool has_pairs = false;
  for (const auto& path : inputs) {
    LazyReader reader(path, population.setting(), job.context());
    task.pieces.push_back(reader.as_piece(job.context()));
    has_pairs |= reader.facts().has_pairs;
    if (stops_at_header && population.header().is_set()) break;
  }
  refuse_reshaping(steps, inputs, population.header());
  if (has_pairs) refuse_to_separate_mates(steps, population);
  job.report().io.input_blocks = task.blocks(steps.options.block_size);
  return {std::move(task), job.finish()};
}

}  // namespace

Inputs Steps::admit(const Inputs& inputs) const {
  SampleRequest{inputs, options, {}}.check();
  Context context(options, system);
  return list_inputs(inputs, options, intent, context);
}

void Steps::read_lead(Population& population) const {
  if (lead.leads_several || options.shuffle) population.disclaim_order();
  population.set_partition_keys(lead.partition_keys);
  for (const Piece& file : lead.pieces) {
    if (file.version.size > 0)
      PieceReader(file, {}, population.setting()).open(population.context());
  }
}

Outcome Steps::survey_lead(const Inputs& inputs) const {
  const PartitionKeys keys = partition_keys_of(inputs);
  Steps with_keys = *this;
  with_keys.lead.partition_keys = keys;
  Outcome outcome = survey_files(with_keys, inputs, true);
  outcome.task.partition_keys = keys;
  outcome.task.leads_several = inputs.size() > 1;
  return outcome;
}

Outcome Steps::survey(const Inputs& inputs) const {
  return survey_files(*this, inputs, false);
}

void Steps::check_no_mates(const std::vector<Task>& surveys) const {
  if (!intent.gives_records) return;
  MateFinder mates;
  for (const Task& survey : surveys) {
    for (const Piece& file : survey.pieces)
      mates.add(name_of_location(file.path), file.first_reads);
  }
}

Outcome Steps::count(Task task, const std::filesystem::path& tables) const {
  Job job(options, system);
  Population population(options, job.context(), intent);
  read_lead(population);
  std::vector<PieceReader*> readers;
  for (const Piece& piece : task.pieces) {
    auto reader = std::make_unique<PieceReader>(piece, tables, population.setting());
    readers.push_back(reader.get());
    population.add(std::move(reader));
  }
  const Needs needs{tables.empty() ? Needs::Reading::nothing : Needs::Reading::positions,
                    Needs::Counting::required};
  population.prepare(plan_job(population, needs, {}).reads);

  ByteSink* file = nullptr;
  uint64_t written = 0;
  for (size_t i = 0; i < readers.size(); ++i) {
    if (readers[i]->facts().has_pairs) refuse_to_separate_mates(*this, population);
    readers[i]->export_ranks(written, [&](std::string_view pages) {
      if (file == nullptr) file = job.open(tables).files().front();
      file->write(pages);
      job.context().ledger().index.record_sequel(file->name(), written, pages.size());
      written += pages.size();
    });
    task.pieces[i] = readers[i]->as_piece(job.context());
  }
  return {std::move(task), job.finish()};
}

}  // namespace ladle::cluster
