#pragma once

#include "readers/byte_range_reader.hpp"
#include "readers/lazy_reader.hpp"

namespace ladle {

/// Reads one piece of an input. `facts` answers from the Piece, so the input is opened only if
/// something is read from it.
class PieceReader final : public RecordReader {
 public:
  /// `rank_file` holds the pages of the piece's rank table, if it has one.
  PieceReader(Piece piece, std::filesystem::path rank_file, ReaderSetting& setting)
      : piece_(std::move(piece)), rank_file_(std::move(rank_file)), setting_(setting) {}

  ReaderFacts facts() const override;
  std::filesystem::path forget_index() override;
  void prepare(const ReadPlan& plan, Context& context) override;
  uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor, RecordSink& sink,
                Context& context) override;
  uint64_t scan_columns(ColumnScanner& scanner, Context& context) override;
  Piece as_piece(Context& /*context*/) override { return piece_; }

  /// Opens the input, and admits its header to the common header.
  RecordReader& open(Context& context);

  /// If a scan kept ranks, passes the rank table's pages to `consume`. The caller will store the
  /// pages at `offset` in the rank file.
  void export_ranks(uint64_t offset, const ByteConsumer& consume);

 private:
  Piece piece_;
  std::filesystem::path rank_file_;
  ReaderSetting& setting_;
  std::optional<LazyReader> input_;
  RecordReader* reader_ = nullptr;  // The reader of `input_`. Null until the input is open.
  bool trusts_index_ = true;
};

}  // namespace ladle
