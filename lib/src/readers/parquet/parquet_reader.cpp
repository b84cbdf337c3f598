#include "readers/parquet/parquet_reader.hpp"

#include <fmt/core.h>

#include "base/record_relay.hpp"
#include "base/text.hpp"
#include "formats/parquet/metadata.hpp"
#include "formats/parquet/table.hpp"
#include "readers/parquet/page_traffic.hpp"

namespace ladle {

using parquet::ParquetFile;

ParquetReader::ParquetReader(Input input, const ReaderSetting& setting)
    : setting_(setting), input_(std::make_shared<Input>(std::move(input))) {
  if (!input_->is_plain()) input_->spool();
  auto file = std::make_unique<const ParquetFile>(*input_);
  rows_ = file->rows();
  if (setting.header == nullptr || setting.options.save_index) {
    input_->context().note("Parquet needs no index, and gets none: its footer is one");
  }
  if (setting.header == nullptr) return;
  unadmitted_ = std::move(file);
  // Here, since several inputs may be opened side by side. The first has no table yet.
  if (const auto& table = setting.header->layout().table) read_category_orders(*table);
}

void ParquetReader::read_category_orders(const parquet::Table& table) {
  if (category_orders_) return;
  category_orders_.emplace();
  if (!setting_.header->intent().gives_records) return;
  *category_orders_ = read_categories(*unadmitted_, table, parquet::CategoryKind::ordered);
}

void ParquetReader::read_head() {
  if (!unadmitted_) return;
  admit(*unadmitted_);
  unadmitted_.reset();
  category_orders_.reset();
}

void ParquetReader::admit(const ParquetFile& file) {
  CommonHeader& header = *setting_.header;
  parquet::Table& table = header.admit(file.footer(), file.schema(), *input_);
  read_category_orders(table);
  for (const parquet::CategoryList& order : *category_orders_) table.add_order(order);
  if (rows_ > 0) {
    header.offer_categories([input = input_](parquet::Table& common) {
      if (!common.has_unordered_categories()) return;
      for (auto& list :
           read_categories(ParquetFile(*input), common, parquet::CategoryKind::unordered)) {
        common.set_categories(std::move(list));
      }
    });
  }
  table_digest_ = table.digest() + (header.has_category_source() ? 1 : 0);
  const std::string index = parquet::name_of_range_index(file.footer().metadata());
  const InputOptions& options = setting_.options;
  if (!index.empty() && header.intent().gives_records && options.columns.empty() &&
      !options.verbatim) {
    throw InputError(
        fmt::format("{}: pandas has kept the index {} as a range and not as a column, so a sample "
                    "would lose it; "
                    "write the file with index=True, or give --verbatim to do without it",
                    input_->name(), quote(index)));
  }
  if (rows_ == 0 && file.schema().columns().empty()) return;  // As pandas writes an empty frame.
  const parquet::Schema& common = common_schema();
  if (setting_.options.columns.empty()) check_has_no_more(file, common, header.name());
  survey_pages(file, recipe_for(file, common, common.chosen_leaves(), header.name()));
}

void ParquetReader::survey_pages(const ParquetFile& file, const parquet::RowRecipe& recipe) {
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
      largest_page_ =
          std::max(largest_page_, chunk.plain_size / std::max<uint64_t>(chunk.data_pages, 1));
      stated.pages += chunk.data_pages;
      stated.rows += chunk.data_pages > 0 ? file.rows_of(group) : 0;
    }
    setting_.pages.add_stated(slot.common_leaf, stated);
    chosen_bytes_ += bytes;
    pages_by_bytes +=
        static_cast<double>(std::min(likely_pages, rows_)) * static_cast<double>(bytes);
  }
  pages_of_a_leaf_ = static_cast<uint64_t>(
      std::min(pages_by_bytes / static_cast<double>(chosen_bytes_ + 1) + 1, 0x1p62));
}

ReaderFacts ParquetReader::facts() const {
  return {.can_reread = true,
          .can_fetch = true,
          .records = rows_,
          .stored_bytes = input_->source().size(),
          .spans = pages_of_a_leaf_,
          .fetchable_bytes = chosen_bytes_,
          // A page, compressed and not, its dictionary, and the rows that are put together.
          .window_bytes = 3 * std::min(largest_page_, kGiB) + 4 * kMiB,
          .tag = input_->source().stamp().tag};
}

Traffic ParquetReader::predict_traffic(const ReadPlan& /*plan*/, double share) {
  if (input_->source().traffic_of_scan().requests == 0) return {};
  const auto file = open_file();
  return traffic_of_rows(*file, recipe_of(*file, common_schema().chosen_leaves()), share);
}

Traffic ParquetReader::predict_column_traffic(const RowColumns& columns) {
  if (input_->source().traffic_of_scan().requests == 0) return {};
  const auto file = open_file();
  return traffic_of_columns(*file, recipe_of(*file, leaves_to_scan(columns)));
}

void ParquetReader::keep_index_open() {
  // A small one only, since several inputs do this.
  const auto file = open_file();
  if (input_->source().size() - file->data_end() <= 256 * kKiB) kept_open_ = file;
}

std::shared_ptr<const ParquetFile> ParquetReader::open_file() const {
  if (kept_open_) return kept_open_;
  auto file = std::make_shared<const ParquetFile>(*input_);
  if (file->rows() != rows_) input_->source().throw_changed();
  return file;
}

const parquet::Schema& ParquetReader::common_schema() const {
  return input_->layout().table->schema();
}

parquet::RowRecipe ParquetReader::recipe_of(const ParquetFile& file,
                                            std::vector<size_t> leaves) const {
  return recipe_for(file, common_schema(), std::move(leaves), setting_.header->name());
}

std::vector<size_t> ParquetReader::leaves_to_scan(const RowColumns& columns) const {
  std::vector<size_t> leaves = columns.leaves();
  if (columns.make_sizer != nullptr) {
    std::ranges::copy(common_schema().chosen_leaves(), std::back_inserter(leaves));
  }
  return leaves;
}

void ParquetReader::read(std::vector<size_t> leaves, uint64_t first, PositionCursor* cursor,
                         const parquet::RowConsumer& consume) const {
  const auto file = open_file();
  const parquet::RowRecipe recipe = recipe_of(*file, std::move(leaves));
  try {
    parquet::read_rows({*file, common_schema(), recipe, first, cursor, setting_.pages}, consume);
  } catch (const InputError&) {
    input_->source().check_unchanged();  // That would be the better explanation.
    throw;
  }
  input_->source().check_unchanged();
}

uint64_t ParquetReader::take(ReadPlan::Taking /*taking*/, uint64_t first, PositionCursor& cursor,
                             RecordSink& sink) {
  if (cursor.peek_below(first + rows_).empty()) return rows_;
  std::vector<size_t> leaves = common_schema().chosen_leaves();
  leaves.insert(leaves.end(), scanned_leaves_.begin(), scanned_leaves_.end());
  RecordRelay relay(sink);
  read(std::move(leaves), first, &cursor, [&](std::span<const Record> rows, Chores& chores) {
    const auto list_all = [rows](RecordList& list) {
      for (const Record& row : rows) list.add(row.position, row.bytes);
    };
    relay.write_whole(rows.size(), list_all, chores);
  });
  return rows_;
}

void ParquetReader::expect_scan(const RowColumns& columns) {
  const ByteSource& source = input_->source();
  if (!source.costs().link) return;
  const auto file = open_file();
  fetched_ahead_ = source.open_ranges(Access::random, ByteSource::Reads::any);
  for (const Extent extent :
       extents_of_short_scan(*file, recipe_of(*file, leaves_to_scan(columns)))) {
    fetched_ahead_->expect_soon(extent);
  }
}

uint64_t ParquetReader::scan_columns(ColumnScanner& scanner) {
  const std::unique_ptr<RangeReader> held_for_this_scan = std::move(fetched_ahead_);
  scanned_leaves_ = scanner.columns().leaves();
  read(leaves_to_scan(scanner.columns()), scanner.begin(*input_), nullptr,
       [&](std::span<const Record> rows, Chores& chores) { scanner.take(rows, chores); });
  return rows_;
}

BlockProbe ParquetReader::open_probe(const ProbeOptions& /*options*/) {
  throw UsageError(input_->name() +
                   " is Parquet, whose rows are found without a scan; drop --probe");
}

Piece ParquetReader::as_piece() {
  if (input_->is_spooled()) {
    throw UsageError(input_->name() + " is Parquet within a compressed file; decompress it first");
  }
  return {.path = input_->location(),
          .version = input_->source().version(),
          .cut = Piece::Cut::at_row_groups,
          .end = input_->source().size(),
          .counted = rows_,
          .row_groups = open_file()->borders(),
          .table_digest = table_digest_};
}

}  // namespace ladle
