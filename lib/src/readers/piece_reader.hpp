#pragma once

#include "readers/input_reader.hpp"

namespace ladle {

/// Reads one piece of an input. Its facts are the piece's own, so the input is opened only if
/// something is read from it.
class PieceReader final : public RecordReader {
 public:
  /// `rank_file` holds the pages of the piece's rank table, if it has one.
  PieceReader(Piece piece, std::filesystem::path rank_file, const ReaderSetting& setting)
      : piece_(std::move(piece)), rank_file_(std::move(rank_file)), setting_(setting) {}

  ReaderFacts facts() const override;
  void read_head() override { opened(); }
  void consult_index() override {}  // The piece says what came of that.
  std::filesystem::path forget_index() override;
  void prepare(const ReadPlan& plan) override;
  uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                RecordSink& sink) override;
  uint64_t scan_columns(ColumnScanner& scanner) override;
  BlockProbe open_probe(const ProbeOptions& options) override;
  Piece as_piece() override { return piece_; }
  std::optional<uint64_t> estimate_records() override { return facts().records; }
  bool is_refetch_costly(uint64_t /*wanted*/, uint64_t /*blocks*/,
                         uint64_t /*scanned_bytes*/) const override {
    return false;  // Another process scans it, whatever this one would prefer.
  }

  /// If a scan kept ranks, passes on their pages, which will lie at `offset` in the rank file.
  void export_ranks(uint64_t offset, const ByteConsumer& consume);

 private:
  InputReader& opened();

  Piece piece_;
  std::filesystem::path rank_file_;
  const ReaderSetting& setting_;
  std::optional<InputReader> reader_;
  std::unique_ptr<RecordReader> successor_;
  bool trusts_index_ = true;
};

}  // namespace ladle
