#include "parquet/read/parquet_reader.hpp"

#include "base/record_relay.hpp"
#include "parquet/data_set.hpp"
#include "parquet/read/group_pruning.hpp"
#include "parquet/read/joining.hpp"
#include "parquet/read/row_assembler.hpp"
#include "parquet/read/short_scan.hpp"

namespace ladle::parquet {
namespace {

class ParquetReader final : public RecordReader {
 public:
  explicit ParquetReader(const ReaderOpening& opening)
      : setting_(opening.setting), input_(opening.input) {
    if (!input_->is_plain()) input_->spool(opening.context);
    const ParquetFile file(*input_, opening.context);
    rows_ = file.rows();
    if (setting_.header == nullptr || setting_.options.save_index) {
      opening.context.note("Parquet needs no index, and gets none: its footer is one");
    }
    if (setting_.header == nullptr) return;
    table_digest_ = join_data_set(file, opening, [&input = *input_](Context& context) {
      return ParquetFile(input, context);
    });
    if (file.schema().columns().empty()) return;  // pandas writes an empty frame this way.
    survey_pages(file, recipe_of(file, common_schema().chosen_leaves()));
  }

  ReaderFacts facts() const override {
    return {.can_reread = true,
            .can_fetch = true,
            .records = rows_,
            .stored_bytes = input_->source().size(),
            .spans = pages_of_a_leaf_,
            .fetchable_bytes = chosen_bytes_,
            // Room for a page in compressed and decompressed form, its dictionary, and the
            // assembled rows.
            .window_bytes = 3 * std::min(largest_page_, kGiB) + 4 * kMiB,
            .costs = input_->source().costs()};
  }

  void keep_index_open(Context& context) override {
    // Keep the footer only if it is small, because several inputs do this.
    const ParquetFile file = open_file(context);
    if (input_->source().size() - file.data_end() <= 256 * kKiB) kept_open_.emplace(file);
  }

  uint64_t take(ReadPlan::Taking /*taking*/, uint64_t first, PositionCursor& cursor,
                RecordSink& sink, Context& context) override {
    if (cursor.peek_below(first + rows_).empty()) return rows_;
    std::vector<size_t> leaves = common_schema().chosen_leaves();
    leaves.insert(leaves.end(), scanned_leaves_.begin(), scanned_leaves_.end());
    RecordRelay relay(sink);
    read(std::move(leaves), first, &cursor, context,
         [&](std::span<const Record> rows, Executor& executor) {
           const auto list_all = [rows](RecordList& list) {
             for (const Record& row : rows) list.add(row.position, row.bytes);
           };
           relay.write_whole(rows.size(), list_all, executor);
         });
    return rows_;
  }

  void expect_scan(const RowColumns& columns, Context& context) override {
    if (rows_ == 0 || !input_->source().costs().link) return;
    const ParquetFile file = open_file(context);
    fetched_ahead_ = file.open_ranges(ByteSource::Reads::any);  // Only holds the prefetched bytes.
    for (const Extent extent :
         extents_of_short_scan(file, recipe_of(file, leaves_to_scan(columns, common_schema())))) {
      fetched_ahead_->expect_soon(extent);
    }
  }

  uint64_t scan_columns(ColumnScanner& scanner, Context& context) override {
    if (rows_ == 0) return 0;
    const std::unique_ptr<RangeReader> held_for_this_scan = std::move(fetched_ahead_);
    scanned_leaves_ = scanner.columns().leaves();
    const uint64_t first = scanner.begin(*input_);
    std::optional<UnprunedRows> wanted;
    const RowFilter* const filter = scanner.columns().filter.get();
    const Extent own = scanner.own_rows().value_or(Extent{0, rows_});
    if (filter != nullptr || scanner.own_rows())
      wanted.emplace(open_file(context), common_schema(), filter, first, own);
    const bool is_pruned = wanted && !wanted->has_all();
    if (!is_pruned || !wanted->peek_below(first + rows_).empty()) {
      read(leaves_to_scan(scanner.columns(), common_schema()), first,
           is_pruned ? &*wanted : nullptr, context,
           [&](std::span<const Record> rows, Executor& executor) { scanner.take(rows, executor); });
    }
    scanner.skip_to(first + own.end());
    return rows_;
  }

  Piece as_piece(Context& context) override {
    if (input_->is_spooled()) {
      throw UsageError(input_->name() +
                       " is Parquet within a compressed file; decompress it first");
    }
    return {.path = input_->location(),
            .version = input_->source().version(context),
            .cut = Piece::Cut::at_row_groups,
            .end = input_->source().size(),
            .counted = rows_,
            .row_groups = open_file(context).borders(),
            .table_digest = table_digest_};
  }

 private:
  DataSet& data_set() const { return DataSet::of(setting_.header->layout()); }
  const Schema& common_schema() const { return data_set().table->schema(); }

  void survey_pages(const ParquetFile& file, const parquet::RowRecipe& recipe) {
    double pages_by_bytes = 0;
    for (const parquet::RowRecipe::Slot& slot : recipe.slots) {
      parquet::PageTally::Pages stated;
      uint64_t likely_pages = 0;
      uint64_t bytes = 0;
      for (size_t group = 0; group < file.groups(); ++group) {
        if (file.rows_of(group) == 0) continue;
        const parquet::Chunk chunk = file.chunk(group, slot.leaf);
        bytes += chunk.stored.size;
        likely_pages += chunk.likely_pages();
        largest_page_ = std::max(largest_page_,
                                 chunk.uncompressed_size / std::max<uint64_t>(chunk.data_pages, 1));
        stated.pages += chunk.data_pages;
        stated.rows += chunk.data_pages > 0 ? file.rows_of(group) : 0;
      }
      data_set().tally.add_stated(slot.common_leaf, stated);
      chosen_bytes_ += bytes;
      pages_by_bytes +=
          static_cast<double>(std::min(likely_pages, rows_)) * static_cast<double>(bytes);
    }
    pages_of_a_leaf_ = static_cast<uint64_t>(
        std::min(pages_by_bytes / static_cast<double>(chosen_bytes_ + 1) + 1, 0x1p62));
  }

  ParquetFile open_file(Context& context) const {
    if (kept_open_) return {*kept_open_, context};
    ParquetFile file(*input_, context);
    if (file.rows() != rows_) input_->source().throw_changed();
    return file;
  }

  RowRecipe recipe_of(const ParquetFile& file, std::vector<size_t> leaves) const {
    return recipe_for(file, common_schema(), std::move(leaves), setting_.header->name(),
                      setting_.header->intent().source.value_or(""));
  }

  /// `cursor` is null for a scan.
  void read(std::vector<size_t> leaves, uint64_t first, PositionCursor* cursor, Context& context,
            const RowConsumer& consume) const {
    const ParquetFile file = open_file(context);
    const RowRecipe recipe = recipe_of(file, std::move(leaves));
    try {
      read_rows({file, common_schema(), recipe, first, cursor, data_set().tally}, consume);
    } catch (const InputError&) {
      input_->source().check_unchanged();  // If the file changed, report that instead.
      throw;
    }
    input_->source().check_unchanged();
  }

  const ReaderSetting& setting_;
  std::shared_ptr<Input> input_;
  uint64_t rows_ = 0;
  uint64_t table_digest_ = 0;  // See Piece.
  /// The total size of the chosen leaves, and the estimated number of pages in one of them,
  /// averaged with the leaves' sizes as weights.
  uint64_t chosen_bytes_ = 0;
  uint64_t pages_of_a_leaf_ = 0;
  /// An estimate from the footer. A chunk that does not state its number of pages is assumed to be
  /// a single page.
  uint64_t largest_page_ = 0;
  /// Rows include these leaves even if they are not chosen, so that a note can name a row's group.
  std::vector<size_t> scanned_leaves_;
  std::unique_ptr<RangeReader> fetched_ahead_;
  /// Usually empty, since the footers of all inputs would not fit in memory.
  std::optional<ParquetFile> kept_open_;
};

}  // namespace
}  // namespace ladle::parquet

std::unique_ptr<ladle::RecordReader> ladle::open_parquet_reader(const ReaderOpening& opening) {
  return std::make_unique<parquet::ParquetReader>(opening);
}
