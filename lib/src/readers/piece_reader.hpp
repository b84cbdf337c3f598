#pragma once

#include "readers/byte_range_reader.hpp"
#include "readers/lazy_reader.hpp"

namespace ladle {

/// Reads one piece of an input. `facts` answers from the Piece, so the input is opened only if
/// something is read from it.
class PieceReader final : public RecordReader {
 public:
  /// `rank_file` holds the pages of the piece's rank table, if it has one.
  PieceReader(Piece piece, std::filesystem::path rank_file, ReaderSetting& setting,
              bool trusts_index = true)
      : piece_(std::move(piece)),
        rank_file_(std::move(rank_file)),
        setting_(setting),
        trusts_index_(trusts_index) {}

  ReaderFacts facts() const override;
  std::filesystem::path forget_index() override;
  void prepare(const ReadPlan& plan, Context& context) override;
  uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor, RecordSink& sink,
                Context& context) override;
  uint64_t scan_columns(ColumnScanner& scanner, Context& context) override;
  Piece as_piece(Context& context) override;

  /// Opens the input, and admits its header to the common header.
  RecordReader& open(Context& context);
  /// The input must be open.
  const Layout& layout() const { return input_.value().input().layout(); }
  uint64_t first_row() const { return piece_.first_row; }

  /// If a scan kept ranks, passes the rank table's pages to `consume`. The caller will store the
  /// pages at `offset` in the rank file.
  void export_ranks(uint64_t offset, const ByteConsumer& consume);

 private:
  /// Like `take`, but the positions are the records' numbers in the whole input plus `first`.
  void take_from_input(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                       RecordSink& sink, Context& context);

  Piece piece_;
  std::filesystem::path rank_file_;
  ReaderSetting& setting_;
  std::optional<LazyReader> input_;
  RecordReader* reader_ = nullptr;  // The reader of `input_`. Null until the input is open.
  bool trusts_index_;
};

}  // namespace ladle
