#include <algorithm>

#include "base/url.hpp"
#include "cluster/rounds/client.hpp"
#include "readers/byte_range_reader.hpp"
#include "readers/mate_finder.hpp"

namespace ladle::cluster {
namespace {

Location resolved(const Location& file, const Location& working_folder) {
  return store_of(file).is_local() && file != "-" ? working_folder / file : file;
}

/// Finds the lead on the client, since it must be known before any other file can be checked.
std::vector<Piece> survey_lead(Client& client, size_t source) {
  const Inputs& inputs = client.job().inputs_of(source);
  Lead& lead = client.setting.sources[source].lead;
  lead.inputs = inputs.size();
  lead.partition_keys = partition_keys_of(inputs);
  lead.files = Survey{source, inputs, std::filesystem::current_path(), /*finds_lead=*/true}
                   .run(client.site())
                   .files;

  ColumnCatalog columns(client.site().open_lead(source).header(),
                        *client.work().sources[source].options);
  for (const Location& input : inputs) {
    if (columns.add_folder_keys_of(input))
      lead.folder_examples.push_back(resolved(input, std::filesystem::current_path()));
  }
  // A worker writes the index.
  return client.work().sources[source].options->save_index ? std::vector<Piece>() : lead.files;
}

/// Returns the files of each source.
std::vector<std::vector<Piece>> survey_files(Client& client) {
  std::vector<std::vector<Piece>> files(client.sources.size());
  Round<Survey> round;
  for (size_t source = 0; source < files.size(); ++source) {
    files[source] = survey_lead(client, source);
    const auto rest = std::span(client.job().inputs_of(source)).subspan(files[source].size());
    const size_t batch = std::min<size_t>(rest.size() / (size_t{4} * client.threads()) + 1, 64);
    for (size_t first = 0; first < rest.size(); first += batch) {
      const auto some = rest.subspan(first, std::min(batch, rest.size() - first));
      round.add(
          [=] {
            return Survey{source, {some.begin(), some.end()}, std::filesystem::current_path()};
          },
          [&own = files[source]](Survey::Result result) {
            std::ranges::move(result.files, std::back_inserter(own));
          });
    }
  }
  round.run(client, "opening");
  return files;
}

}  // namespace

Survey::Result Survey::run(Site& site) const {
  Context& context = site.context();
  Population& population = site.open_lead(source);
  Result result;
  for (const Location& file : files) {
    LazyReader reader(resolved(file, working_folder), population.setting(), context);
    reader.input().show_as(name_of_location(file));
    Piece piece = reader.as_piece(context);
    if (population.options().save_index && !finds_lead && !piece.counted) {
      reader.open(context).prepare({.counting = ReadPlan::Counting::write_index}, context);
      piece = reader.as_piece(context);
    }
    result.files.push_back(std::move(piece));
    if (finds_lead && population.header().is_set()) break;
  }
  return result;
}

void survey_sources(Client& client) {
  const std::vector<std::vector<Piece>> files = survey_files(client);
  uint64_t bytes = 0;
  for (const std::vector<Piece>& own : files) {
    for (const Piece& file : own) bytes += file.version.size;
  }
  client.task_bytes =
      settle_task_bytes(bytes, client.options().task_bytes,
                        client.work().writes_a_part_per_task() ? 0 : client.threads());

  uint64_t tasks = 0;
  for (size_t source = 0; source < files.size(); ++source) {
    if (client.work().sources[source].intent.gives_records) {
      MateFinder mates;
      for (const Piece& file : files[source]) mates.add(file.name, file.first_reads);
    }
    complete_lead(client.setting.sources[source].lead, files[source]);
    SourceState& state = client.sources[source];
    state.population = &client.site().open(source);
    state.selector = client.work().make_selector(source, *state.population);
    state.tasks = divide(files[source], client.task_bytes);
    state.first_task = std::exchange(tasks, tasks + state.tasks.size());
  }
}

}  // namespace ladle::cluster
