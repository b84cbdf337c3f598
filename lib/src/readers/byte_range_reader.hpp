#pragma once

#include <optional>

#include "index/index_file.hpp"
#include "readers/fetch/fetcher.hpp"
#include "readers/record_reader.hpp"

namespace ladle {

/// Reads an input whose records are ranges of its bytes: through a rank table, or in one pass.
class ByteRangeReader final : public RecordReader {
 public:
  /// The input's head must have been read. `input` and `setting` must outlive the reader.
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
  /// Like `write_index`, but keeps an index that is current, and extends one whose file has grown.
  void update_index(Context& context);
  /// Scans the input, and throws InputError unless the index matches the scan exactly.
  void check_index(Context& context);

  /// Looks up the cells of ascending positions in the rank table, but does not read the cells. Does
  /// nothing if there is no rank table.
  void look_up(PositionBatch positions, Context& context) const;

  /// Passes the rank table's pages to `consume`, and returns the table's summary. Call it only
  /// after a scan that kept ranks.
  const RankSummary& export_ranks(const ByteConsumer& consume) const;
  /// Uses exported rank pages as this reader's index. The pages lie in `file` at `offset`.
  void import_ranks(const RankSummary& ranks, const std::filesystem::path& file, uint64_t offset,
                    Context& context);

 private:
  struct OpenTable {
    std::unique_ptr<RangeReader> index;  // Null if this job built the table.
    std::unique_ptr<RankTable> table;
  };

  /// An index that the next `write_index` replaces.
  struct Migration {
    std::filesystem::path path;
    /// The spacing of the old index's restart points, if it has any.
    std::optional<uint64_t> spacing;
  };

  bool is_arithmetic() const { return input_.is_plain() && input_.layout().has_fixed_size(); }
  std::unique_ptr<ChunkStream> open_chunks(Context& context);
  void rank_by_arithmetic();
  void rank_by_scan(Context& context, RestartLog* log = nullptr, std::optional<uint64_t> salt = {});
  /// Returns false if there is no index at `path`.
  bool try_index(const std::filesystem::path& path, Context& context);
  void plan_migration(const IndexPlace& place, const IndexSummary& summary, Context& context);
  void note_earlier_rules(const std::filesystem::path& index, Context& context) const;
  /// Throws BadIndex if the index at `place` is neither current nor can be extended.
  void bring_up_to_date(const IndexPlace& place, Context& context);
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
  IndexPlace index_;  // Empty unless an index is in use.
  /// The rank table's offset in `index_`, or in `setting_.rank_pages` if no index is in use.
  uint64_t table_offset_ = 0;
  OpenTable kept_open_;
  std::optional<Migration> migration_;
};

}  // namespace ladle
