#include "readers/piece_reader.hpp"

#include "ladle/ladle.hpp"

namespace ladle {

RecordReader& PieceReader::open(Context& context) {
  if (reader_ != nullptr) return *reader_;
  Input& input = input_.emplace(piece_.path, setting_, context).input();
  input.pin(piece_.version);
  reader_ = &input_->open(context);
  const bool is_whole = piece_.begin == 0 && piece_.end == piece_.version.size;
  if (piece_.cut == Piece::Cut::at_lines && !is_whole)
    input.narrow_to_lines(piece_.begin, piece_.end, context);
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
          .has_pairs = reader_ != nullptr && reader_->facts().has_pairs};
}

std::filesystem::path PieceReader::forget_index() {
  trusts_index_ = false;
  return reader_ != nullptr ? reader_->forget_index() : std::filesystem::path();
}

void PieceReader::prepare(const ReadPlan& plan, Context& context) {
  if (plan.counting == ReadPlan::Counting::none) return;
  open(context).prepare(plan, context);
  piece_.counted = reader_->facts().records;
}

void PieceReader::export_ranks(uint64_t offset, const ByteConsumer& consume) {
  const auto* ranked = dynamic_cast<const ByteRangeReader*>(reader_);
  if (ranked == nullptr || !ranked->facts().can_fetch) return;
  piece_.table_offset = offset;
  piece_.ranks = ranked->export_ranks(consume);
}

uint64_t PieceReader::take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                           RecordSink& sink, Context& context) {
  if (cursor.peek_below(first + piece_.records()).empty()) return piece_.records();
  RecordReader& reader = open(context);
  if (piece_.ranks) {
    dynamic_cast<ByteRangeReader&>(reader).import_ranks(*piece_.ranks, rank_file_,
                                                        piece_.table_offset);
  } else if (trusts_index_) {
    reader.consult_index(context);
  }
  try {
    if (reader.take(taking, first - piece_.before, cursor, sink, context) == piece_.counted)
      return piece_.records();
  } catch (const BadIndex&) {
    if (!piece_.ranks) throw;
  }
  input_->input().source().throw_changed();
}

uint64_t PieceReader::scan_columns(ColumnScanner& /*scanner*/, Context& /*context*/) {
  throw UsageError("columns are read on one machine only");
}

}  // namespace ladle
