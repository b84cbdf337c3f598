#pragma once

#include <optional>

#include "index/index_file.hpp"
#include "readers/fetch/fetcher.hpp"
#include "readers/record_reader.hpp"

namespace ladle {

/// Reads an input whose records are ranges of its bytes: through a rank table, or in one pass.
class ByteRangeReader final : public RecordReader {
 public:
  /// The input's head has been read. Both must outlive the reader.
  ByteRangeReader(Input& input, ReaderSetting& setting) : setting_(setting), input_(input) {}

  ReaderFacts facts() const override;
  void consult_index(Context& context) override;
  std::filesystem::path forget_index() override;
  void keep_index_open(Context& context) override;
  void prepare(const ReadPlan& plan, Context& context) override;
  uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor, RecordSink& sink,
                Context& context) override;
  uint64_t scan_columns(ColumnScanner& scanner, Context& context) override;
  Piece as_piece(Context& context) override;

  /// Scans the input and writes its index.
  void write_index(Context& context);
  /// Scans the input, and throws InputError unless its index says exactly the same.
  void check_index(Context& context);

  /// Finds the cells of ascending positions in the rank table, if there is one, but reads none.
  void look_up(PositionBatch positions, Context& context) const;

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
  std::unique_ptr<ChunkStream> open_chunks(Context& context);
  void rank_by_arithmetic();
  void rank_by_scan(Context& context, RestartLog* log = nullptr, std::optional<uint64_t> salt = {});
  /// False if there is none.
  bool try_index(const std::filesystem::path& path, Context& context);
  void plan_migration(const IndexPlace& place, const IndexSummary& summary, Context& context);
  void note_earlier_rules(const std::filesystem::path& index, Context& context) const;
  IndexPlace index_to_check(Context& context) const;
  void use_index(IndexPlace place, IndexSummary summary);
  void check_restarts(const RangeReader& index, const RestartSection& section, uint64_t salt,
                      Context& context) const;
  void fetch(uint64_t first, PositionCursor& cursor, RecordSink& sink, Context& context);
  std::unique_ptr<RangeReader> reopen_index(Context& context) const;
  OpenTable open_table(Context& context) const;
  std::unique_ptr<RankTable> open_rank_table(const RangeReader* index, Context& context) const;

  ReaderSetting& setting_;
  Input& input_;
  std::optional<uint64_t> records_;
  std::optional<RankSummary> ranks_;
  std::optional<RestartSection> restarts_;
  IndexPlace index_;           // Empty unless an index is in use.
  uint64_t table_offset_ = 0;  // In that index, or else in the setting's pages.
  OpenTable kept_open_;
  std::optional<Migration> migration_;
};

}  // namespace ladle
