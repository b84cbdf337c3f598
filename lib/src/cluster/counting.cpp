#include "cluster/piece_opener.hpp"
#include "cluster/steps.hpp"
#include "jobs/job.hpp"
#include "jobs/sample_options.hpp"
#include "readers/population.hpp"

namespace ladle::cluster {
namespace {

Piece surveyed(InputReader& shard) {
  shard.consult();
  const Input& input = shard.input();
  Piece piece{input.source().location(), input.source().version()};
  piece.end = piece.version.size;
  piece.counted = input.is_empty() ? 0 : shard.records();
  if (shard.can_fetch()) {
    piece.cut = Piece::Cut::at_records;
  } else if (!piece.counted && can_cut_at_lines(input)) {
    piece.cut = Piece::Cut::at_lines;
  }
  return piece;
}

Outcome survey_files(const Steps& steps, const Inputs& inputs, bool stops_at_header) {
  Job job(steps.options, steps.system);
  PieceOpener opener(steps.lead, steps.options, job.context());
  Task task;
  for (const auto& path : inputs) {
    task.pieces.push_back(surveyed(opener.open(path)));
    if (stops_at_header && opener.header().is_set()) break;
  }
  job.report().io.input_blocks = task.blocks(steps.options.block_size);
  return {std::move(task), job.finish()};
}

}  // namespace

Inputs Steps::admit(const Inputs& inputs) const {
  check_input_options(inputs, options);
  check_sample_options(options, 1);
  Context context(options, system);
  return without_indexes(inputs, context);
}

Outcome Steps::survey_lead(const Inputs& inputs) const {
  return survey_files(*this, inputs, true);
}

Outcome Steps::survey(const Inputs& inputs) const {
  return survey_files(*this, inputs, false);
}

Outcome Steps::count(Task task, const std::filesystem::path& tables) const {
  Job job(options, system);
  Context& context = job.context();
  PieceOpener opener(lead, options, context);
  OutputFile* file = nullptr;
  uint64_t written = 0;
  for (Piece& piece : task.pieces) {
    if (piece.counted) continue;
    InputReader& shard = opener.open(piece);
    shard.count(!tables.empty());
    piece.counted = shard.records();
    if (!shard.can_fetch()) continue;
    if (file == nullptr) file = job.open(tables, context).file();
    piece.table_offset = written;
    piece.ranks = shard.export_table([&](std::string_view pages) {
      file->write(pages);
      context.ledger().index.record_sequel(written, pages.size());
      written += pages.size();
    });
  }
  return {std::move(task), job.finish()};
}

}  // namespace ladle::cluster
