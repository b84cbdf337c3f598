#pragma once

#include <memory>
#include <vector>

#include "readers/parquet/category_reader.hpp"
#include "readers/parquet/parquet_file.hpp"
#include "readers/parquet/row_assembler.hpp"
#include "readers/record_reader.hpp"

namespace ladle {

/// Reads a Parquet file. Its footer gives the count and says where the pages are, so it needs
/// neither a scan nor an index. Its records are rows as formats/parquet/row.hpp has them.
class ParquetReader final : public RecordReader {
 public:
  /// Takes over an input whose head was read. It reads the footer. A pipe or a compressed file is
  /// first copied to a scratch file.
  ParquetReader(Input input, const ReaderSetting& setting);

  ReaderFacts facts() const override;
  void lend_to(Context& context) override { input_->lend_to(context); }
  /// Adds the schema to the population's. Only one reader may do so at a time.
  void read_head() override;
  void consult_index() override {}
  void keep_index_open() override;
  std::filesystem::path forget_index() override { return {}; }
  void prepare(const ReadPlan& /*plan*/) override {}
  uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                RecordSink& sink) override;
  void expect_scan(const RowColumns& columns) override;
  uint64_t scan_columns(ColumnScanner& scanner) override;
  BlockProbe open_probe(const ProbeOptions& options) override;
  Piece as_piece() override;
  std::optional<uint64_t> estimate_records() override { return rows_; }
  Traffic predict_traffic(const ReadPlan& plan, double share) override;
  Traffic predict_column_traffic(const RowColumns& columns) override;
  bool is_refetch_costly(uint64_t /*wanted*/, uint64_t /*blocks*/,
                         uint64_t /*scanned_bytes*/) const override {
    return false;
  }

 private:
  void read_category_orders(const parquet::Table& table);
  void admit(const parquet::ParquetFile& file);
  void survey_pages(const parquet::ParquetFile& file, const parquet::RowRecipe& recipe);
  std::shared_ptr<const parquet::ParquetFile> open_file() const;
  const parquet::Schema& common_schema() const;
  parquet::RowRecipe recipe_of(const parquet::ParquetFile& file, std::vector<size_t> leaves) const;
  std::vector<size_t> leaves_to_scan(const RowColumns& columns) const;
  /// `cursor` is null for a scan.
  void read(std::vector<size_t> leaves, uint64_t first, PositionCursor* cursor,
            const parquet::RowConsumer& consume) const;

  const ReaderSetting& setting_;
  std::shared_ptr<Input> input_;  // The header may read its categories later.
  /// Both are held until it is admitted.
  std::unique_ptr<const parquet::ParquetFile> unadmitted_;
  std::optional<std::vector<parquet::CategoryList>> category_orders_;
  uint64_t rows_ = 0;
  uint64_t table_digest_ = 0;  // See Piece.
  /// Of the chosen leaves: their size, and in about how many pages one row's bytes lie among them.
  uint64_t chosen_bytes_ = 0;
  uint64_t pages_of_a_leaf_ = 0;
  /// As far as the footer tells: a chunk that does not count its pages may be a single one.
  uint64_t largest_page_ = 0;
  /// Rows keep them even if they are not chosen, so that a note can name a row's group.
  std::vector<size_t> scanned_leaves_;
  /// Holds what was fetched ahead of a scan.
  std::unique_ptr<RangeReader> fetched_ahead_;
  /// Usually null, since the footers of all inputs would not fit in memory.
  std::shared_ptr<const parquet::ParquetFile> kept_open_;
};

}  // namespace ladle
