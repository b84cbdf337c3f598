#include "readers/piece_reader.hpp"

#include "base/row_block.hpp"
#include "ladle/ladle.hpp"

namespace ladle {

namespace {

/// Gives the positions of another cursor that are below `end`, each plus `offset`.
class RaisedCursor final : public PositionCursor {
 public:
  RaisedCursor(PositionCursor& positions, uint64_t offset, uint64_t end)
      : positions_(positions), offset_(offset), end_(end) {}

  double density() const override { return positions_.density(); }

 private:
  PositionBatch refill(uint64_t /*limit*/) override {
    const PositionBatch some = positions_.peek_below(end_);
    batch_.assign(some.begin(), some.end());
    for (uint64_t& position : batch_) position += offset_;
    positions_.skip(some.size());
    return batch_;
  }

  PositionCursor& positions_;
  uint64_t offset_;
  uint64_t end_;
  std::vector<uint64_t> batch_;
};

/// Passes records on with `offset` subtracted from their positions.
class LoweringSink final : public RecordSink {
 public:
  LoweringSink(RecordSink& next, uint64_t offset) : next_(next), offset_(offset) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    next_.write(position - offset_, fragment, last);
  }

 private:
  RecordSink& next_;
  uint64_t offset_;
};

/// Collects fetched records, and passes them to a scanner a few at a time.
class ScanningSink final : public RecordSink {
 public:
  ScanningSink(ColumnScanner& scanner, const Input& input)
      : scanner_(scanner), longest_(input.options().max_record_bytes) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    // One byte over the limit is enough for the scanner to refuse the record.
    const size_t held = block_.bytes.size() - block_.start_of(block_.size());
    if (held <= longest_) block_.bytes.append(fragment);
    if (!last) return;
    records_.push_back({position, {}});
    block_.end_row();
    if (records_.size() == SinkBatch::kMostAtOnce || block_.bytes.size() >= 256 * kKiB) pass_on();
  }

  void pass_on() {
    if (records_.empty()) return;
    for (size_t i = 0; i < records_.size(); ++i) records_[i].bytes = block_.row(i);
    Executor at_once;
    scanner_.take(records_, at_once);
    records_.clear();
    block_.clear();
  }

 private:
  ColumnScanner& scanner_;
  uint64_t longest_;
  RowBlock block_;
  std::vector<Record> records_;
};

}  // namespace

RecordReader& PieceReader::open(Context& context) {
  if (reader_ != nullptr) return *reader_;
  Input& input = input_.emplace(piece_.path, setting_, context).input();
  input.pin(piece_.version);
  input.show_as(piece_.name);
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
          .has_pairs = piece_.has_pairs || (reader_ != nullptr && reader_->facts().has_pairs)};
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

Piece PieceReader::as_piece(Context& /*context*/) {
  piece_.has_pairs = facts().has_pairs;
  return piece_;
}

uint64_t PieceReader::take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                           RecordSink& sink, Context& context) {
  const uint64_t end = first + piece_.records();
  if (cursor.peek_below(end).empty()) return piece_.records();
  if (piece_.before == 0 && piece_.after == 0) {
    take_from_input(taking, first, cursor, sink, context);
  } else {
    RaisedCursor raised(cursor, piece_.before, end);
    LoweringSink lowering(sink, piece_.before);
    take_from_input(taking, first, raised, lowering, context);
  }
  return piece_.records();
}

void PieceReader::take_from_input(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                                  RecordSink& sink, Context& context) {
  RecordReader& reader = open(context);
  if (piece_.ranks) {
    dynamic_cast<ByteRangeReader&>(reader).import_ranks(*piece_.ranks, rank_file_,
                                                        piece_.table_offset, context);
  } else if (trusts_index_ && piece_.cut == Piece::Cut::at_records) {
    reader.consult_index(context);
  }
  try {
    if (reader.take(taking, first, cursor, sink, context) == piece_.counted) return;
  } catch (const BadIndex&) {
    if (!piece_.ranks) throw;
  }
  input_->input().source().throw_changed();
}

uint64_t PieceReader::scan_columns(ColumnScanner& scanner, Context& context) {
  if (piece_.counted && piece_.records() == 0) return 0;
  RecordReader& reader = open(context);
  const bool is_whole = piece_.before == 0 && piece_.after == 0;
  if (!is_whole) scanner.expect_rows({piece_.before, piece_.records()});
  if (is_whole || piece_.cut == Piece::Cut::at_row_groups) {
    const uint64_t found = reader.scan_columns(scanner, context);
    if (piece_.counted.value_or(found) != found) input_->input().source().throw_changed();
    piece_.counted = found;
    return piece_.records();
  }

  const Input& input = input_->input();
  const uint64_t first = scanner.begin(input);
  RangeCursor own({first + piece_.before, piece_.records()});
  ScanningSink sink(scanner, input);
  take_from_input(ReadPlan::Taking::fetch, first, own, sink, context);
  sink.pass_on();
  return piece_.records();
}

}  // namespace ladle
