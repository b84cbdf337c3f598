#include "readers/piece_reader.hpp"

#include "base/url.hpp"
#include "ladle/ladle.hpp"

namespace ladle {

InputReader& PieceReader::opened() {
  if (reader_) return *reader_;
  Input& input = reader_.emplace(piece_.path, setting_).input();
  input.pin(piece_.version);
  reader_->read_head();
  successor_ = reader_->hand_over();
  if (successor_) successor_->read_head();
  const bool is_whole = piece_.begin == 0 && piece_.end == piece_.version.size;
  if (piece_.cut == Piece::Cut::at_lines && !is_whole)
    input.narrow_to_lines(piece_.begin, piece_.end);
  return *reader_;
}

ReaderFacts PieceReader::facts() const {
  const bool has_index = trusts_index_ && piece_.cut == Piece::Cut::at_records;
  return {.can_reread = true,
          .can_rank = piece_.can_rank,
          .can_fetch = has_index || piece_.ranks || piece_.cut == Piece::Cut::at_row_groups,
          .has_index = has_index,
          .records = piece_.counted ? std::optional(piece_.records()) : std::nullopt,
          .stored_bytes = piece_.end - piece_.begin,
          .has_pairs = reader_ && !successor_ && reader_->facts().has_pairs};
}

std::filesystem::path PieceReader::forget_index() {
  trusts_index_ = false;
  return opened().forget_index();
}

void PieceReader::prepare(const ReadPlan& plan) {
  if (plan.counting == ReadPlan::Counting::none) return;
  opened().prepare(plan);
  piece_.counted = opened().facts().records;
}

void PieceReader::export_ranks(uint64_t offset, const ByteConsumer& consume) {
  if (!reader_ || successor_ || !reader_->facts().can_fetch) return;
  piece_.table_offset = offset;
  piece_.ranks = reader_->export_ranks(consume);
}

uint64_t PieceReader::take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                           RecordSink& sink) {
  if (cursor.peek_below(first + piece_.records()).empty()) return piece_.records();
  InputReader& reader = opened();
  if (successor_) {
    const uint64_t records = successor_->take(taking, first - piece_.before, cursor, sink);
    if (records != piece_.counted) throw_changed(name_of_location(piece_.path));
    return piece_.records();
  }
  if (piece_.ranks) {
    reader.import_ranks(*piece_.ranks, rank_file_, piece_.table_offset);
  } else if (trusts_index_) {
    reader.consult_index();
  }
  try {
    if (reader.take(taking, first - piece_.before, cursor, sink) == piece_.counted)
      return piece_.records();
  } catch (const BadIndex&) {
    if (!piece_.ranks) throw;
  }
  reader.input().source().throw_changed();
}

uint64_t PieceReader::scan_columns(ColumnScanner& /*scanner*/) {
  throw UsageError("columns are read on one machine only");
}

BlockProbe PieceReader::open_probe(const ProbeOptions& /*options*/) {
  throw UsageError("--probe runs on one machine only");
}

}  // namespace ladle
