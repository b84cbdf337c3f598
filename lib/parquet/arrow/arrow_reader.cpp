#include "parquet/arrow/arrow_reader.hpp"

#include "base/record_relay.hpp"
#include "parquet/arrow/batch_pass.hpp"
#include "parquet/data_set.hpp"
#include "parquet/read/joining.hpp"

namespace ladle::parquet {
namespace {

class ArrowReader final : public RecordReader {
 public:
  explicit ArrowReader(const ReaderOpening& opening)
      : setting_(opening.setting), input_(opening.input) {
    if (!input_->is_plain()) input_->spool(opening.context);
    file_.emplace(*input_, opening.setting, opening.context);
    if (setting_.header == nullptr || setting_.options.save_index)
      opening.context.note("Arrow gets no index: the header of each batch says where its rows are");
    if (setting_.header == nullptr) return;
    const ParquetFile description = file_->describe(opening.context);
    // The description is small, so the data set can keep it for reading the categories.
    table_digest_ = join_data_set(description, opening, [description](Context& context) {
      return ParquetFile(description, context);
    });
    DataSet::of(setting_.header->layout()).note_arrow_input(file_->is_stream());
    recipe_for(description, common_schema(), common_schema().chosen_leaves(),
               setting_.header->name(), "");
  }

  ReaderFacts facts() const override {
    const ByteSource& source = input_->source();
    const bool reads_whole_batches = file_->largest_compressed_batch() > 0 || source.costs().link;
    return {.can_reread = true,
            .can_fetch = true,
            .records = file_->rows(),
            .stored_bytes = source.size(),
            .spans = reads_whole_batches ? file_->batches() : 0,
            .window_bytes = 4 * file_->largest_compressed_batch() + 8 * kMiB,
            .costs = source.costs()};
  }

  uint64_t take(ReadPlan::Taking /*taking*/, uint64_t first, PositionCursor& cursor,
                RecordSink& sink, Context& context) override {
    std::vector<size_t> leaves = common_schema().chosen_leaves();
    leaves.insert(leaves.end(), scanned_leaves_.begin(), scanned_leaves_.end());
    RecordRelay relay(sink);
    read(std::move(leaves), first, cursor, /*is_scan=*/false, context,
         [&](std::span<const Record> rows, Executor& executor) {
           const auto list_all = [rows](RecordList& list) {
             for (const Record& row : rows) list.add(row.position, row.bytes);
           };
           relay.write_whole(rows.size(), list_all, executor);
         });
    return file_->rows();
  }

  uint64_t scan_columns(ColumnScanner& scanner, Context& context) override {
    scanned_leaves_ = scanner.columns().leaves();
    const uint64_t first = scanner.begin(*input_);
    const Extent own = scanner.own_rows().value_or(Extent{0, file_->rows()});
    RangeCursor all({first + own.offset, own.size});
    read(leaves_to_scan(scanner.columns(), common_schema()), first, all, /*is_scan=*/true, context,
         [&](std::span<const Record> rows, Executor& executor) { scanner.take(rows, executor); });
    return file_->rows();
  }

  Piece as_piece(Context& context) override {
    if (input_->is_spooled())
      throw UsageError(input_->name() + " is Arrow within a compressed file; decompress it first");
    // Any row can be read alone, so the borders need not be those of the batches.
    const uint64_t parts = std::min(file_->rows(), divide_up(input_->source().size(), 16 * kKiB));
    constexpr uint64_t kMostParts = 4 * kKiB;
    std::vector<uint64_t> borders;
    for (uint64_t row = 0; row < file_->rows();
         row += divide_up(file_->rows(), std::min(parts, kMostParts)))
      borders.push_back(row);
    borders.push_back(file_->rows());
    return {.path = input_->location(),
            .version = input_->source().version(context),
            .cut = Piece::Cut::at_row_groups,
            .end = input_->source().size(),
            .counted = file_->rows(),
            .row_groups = std::move(borders),
            .table_digest = table_digest_};
  }

 private:
  const Schema& common_schema() const {
    return DataSet::of(setting_.header->layout()).table->schema();
  }

  void read(std::vector<size_t> leaves, uint64_t first, PositionCursor& cursor, bool is_scan,
            Context& context, const RowConsumer& consume) const {
    if (cursor.peek_below(first + file_->rows()).empty()) return;
    read_batches({*file_, file_->describe(context), *setting_.header, std::move(leaves), first,
                  cursor, is_scan},
                 context, consume);
  }

  const ReaderSetting& setting_;
  std::shared_ptr<Input> input_;
  std::optional<ArrowFile> file_;
  uint64_t table_digest_ = 0;  // See Piece.
  /// Rows include these leaves even if they are not chosen, so that a note can name a row's group.
  std::vector<size_t> scanned_leaves_;
};

}  // namespace
}  // namespace ladle::parquet

std::unique_ptr<ladle::RecordReader> ladle::open_arrow_reader(const ReaderOpening& opening) {
  return std::make_unique<parquet::ArrowReader>(opening);
}
