#pragma once

#include <optional>

#include "index/index_file.hpp"
#include "readers/fetch/fetcher.hpp"
#include "readers/record_reader.hpp"

namespace ladle {

/// Reads an input whose records are ranges of its bytes: through a rank table, or in one pass.
class InputReader final : public RecordReader {
 public:
  InputReader(const std::filesystem::path& location, const ReaderSetting& setting);

  Input& input() { return input_; }

  ReaderFacts facts() const override;
  Input* scanned_input() override { return &input_; }
  void lend_to(Context& context) override { input_.lend_to(context); }
  void read_head() override;
  std::unique_ptr<RecordReader> hand_over() override;
  void consult_index() override;
  void keep_index_open() override;
  std::filesystem::path forget_index() override;
  void check(const ReadPlan& plan) const override;
  void prepare(const ReadPlan& plan) override;
  uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                RecordSink& sink) override;
  uint64_t scan_columns(ColumnScanner& scanner) override;
  BlockProbe open_probe(const ProbeOptions& options) override;
  Piece as_piece() override;
  std::optional<uint64_t> estimate_records() override;
  Traffic predict_traffic(const ReadPlan& plan, double share) override;
  Traffic predict_column_traffic(const RowColumns& /*columns*/) override {
    return input_.source().traffic_of_scan();
  }
  bool is_refetch_costly(uint64_t wanted, uint64_t blocks, uint64_t scanned_bytes) const override;

  /// Scans the input and writes its index.
  void write_index();
  /// Scans the input, and throws InputError unless its index says exactly the same.
  void check_index();

  /// Finds the cells of ascending positions in the rank table, if there is one, but reads none.
  void look_up(PositionBatch positions) const;

  /// After a scan that kept ranks: passes on the rank table's pages, and returns the rest of it.
  const RankSummary& export_ranks(const ByteConsumer& consume) const;
  /// Takes pages that were exported, and now lie in a file at `offset`, for its index.
  void import_ranks(const RankSummary& ranks, const std::filesystem::path& file, uint64_t offset);

 private:
  struct OpenTable {
    std::unique_ptr<RangeReader> index;  // Null if the table is this job's own.
    std::unique_ptr<RankTable> table;
  };

  /// An index that the next `write_index` replaces.
  struct Migration {
    std::filesystem::path path;
    /// That of its restart points, if it has any.
    std::optional<uint64_t> spacing;
  };

  bool is_arithmetic() const { return input_.is_plain() && input_.layout().has_fixed_size(); }
  std::unique_ptr<ChunkStream> open_chunks();
  void rank_by_arithmetic();
  void rank_by_scan(RestartLog* log = nullptr, std::optional<uint64_t> salt = {});
  /// False if there is none.
  bool try_index(const std::filesystem::path& path);
  void plan_migration(const IndexPlace& place, const IndexSummary& summary);
  void note_earlier_rules(const std::filesystem::path& index) const;
  IndexPlace index_to_check() const;
  void use_index(IndexPlace place, IndexSummary summary);
  void check_restarts(const RangeReader& index, const RestartSection& section, uint64_t salt) const;
  void fetch(uint64_t first, PositionCursor& cursor, RecordSink& sink);
  std::unique_ptr<RangeReader> reopen_index() const;
  OpenTable open_table() const;
  std::unique_ptr<RankTable> open_rank_table(const RangeReader* index) const;

  const ReaderSetting& setting_;
  Input input_;
  std::optional<uint64_t> records_;
  std::optional<uint64_t> estimate_;
  std::optional<RankSummary> ranks_;
  std::optional<RestartSection> restarts_;
  IndexPlace index_;           // Empty unless an index is in use.
  uint64_t table_offset_ = 0;  // In that index, or else in the setting's pages.
  OpenTable kept_open_;
  std::optional<Migration> migration_;
};

}  // namespace ladle
