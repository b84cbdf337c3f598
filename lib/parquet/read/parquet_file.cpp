#include "parquet/read/parquet_file.hpp"

#include <fmt/core.h>

#include <cstring>

#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "parquet/loader.hpp"
#include "parquet/memory_shares.hpp"
#include "parquet/read/metadata_reader.hpp"
#include "parquet/schema_elements.hpp"
#include "parquet/thrift.hpp"
#include "storage/memory_source.hpp"

namespace ladle::parquet {
namespace {

constexpr uint64_t kMagicBytes = 4;
/// The footer's size, and the magic.
constexpr uint64_t kTailBytes = 8;
/// The same limit as Arrow's, whose parser is recursive.
constexpr size_t kDeepestSchema = 100;

[[noreturn]] void throw_encrypted(const Input& input) {
  throw InputError(input.name() + ": this Parquet file is encrypted; decrypt it first");
}

/// The factors were measured for Arrow's parser. It holds a few structures for each leaf of each
/// row group, and also builds the full path of each leaf.
uint64_t memory_to_parse(std::string_view footer, const SchemaExtent& schema) {
  const thrift::Census census = thrift::check_structure(footer);
  return 2 * footer.size() + 160 * census.structures + 16 * census.list_items +
         2 * schema.path_bytes;
}

}  // namespace

ParquetFile::ParquetFile(const Input& input, Context& context)
    : ParquetFile(input, nullptr, context) {}

ParquetFile::ParquetFile(const Input& input, std::string bytes, bool has_rows, Context& context)
    : ParquetFile(input, memory_source(input.name(), std::move(bytes)), context) {
  stands_for_more_rows_ = has_rows;
}

ParquetFile::ParquetFile(const Input& input, std::shared_ptr<const ByteSource> in_memory,
                         Context& context) try
    : input_(input),
      in_memory_(std::move(in_memory)),
      context_(&context),
      library_(load_library(input.name())),
      schema_(std::make_shared<Schema>(read_footer())) {
  for (const uint64_t rows : footer_->rows()) borders_.push_back(borders_.back() + rows);
  if (schema_->leaves().empty() && rows() > 0) throw Damaged("it has rows, but no column");
} catch (const Damaged& error) {
  throw InputError(fmt::format("{}: this Parquet file is damaged: {}; get a good copy",
                               input.name(), printable(trimmed(error.what()))));
}

Node ParquetFile::read_footer() {
  const uint64_t size = source().size();
  const auto ranges = open_ranges(ByteSource::Reads::any);
  // Each pass reads the footer again. Most footers are shorter than this.
  constexpr uint64_t kLikelyBytes = 64 * kKiB;
  ranges->expect_often({round_down(size - std::min(size, kLikelyBytes), kPageSize), size});
  MetadataReader reader(*ranges, size, context_->ledger().head);
  const std::string_view tail =
      size < kMagicBytes + kTailBytes ? "" : reader.from(size - kTailBytes, kTailBytes);
  if (tail.ends_with("PARE")) throw_encrypted(input_);
  if (!tail.ends_with("PAR1")) {
    throw InputError(input_.name() +
                     ": truncated: this Parquet file lacks its footer; get a whole copy");
  }
  uint32_t footer_size = 0;
  std::memcpy(&footer_size, tail.data(), sizeof footer_size);
  if (footer_size > size - kMagicBytes - kTailBytes) {
    throw Damaged("its footer is larger than the file");
  }
  data_end_ = size - kTailBytes - footer_size;
  check_affordable(footer_size);
  ranges->expect_often({round_down(data_end_, kPageSize), size});
  const std::string_view bytes = reader.from(data_end_, footer_size).substr(0, footer_size);
  const SchemaExtent extent = measure_schema(bytes);
  if (extent.depth > kDeepestSchema) {
    throw InputError(fmt::format("{}: its schema has {} levels, which is over the limit of {}",
                                 input_.name(), with_commas(extent.depth), kDeepestSchema));
  }
  check_affordable(memory_to_parse(bytes, extent));
  footer_ = library_.parse_footer(bytes);
  if (footer_->is_encrypted()) throw_encrypted(input_);
  if (footer_->is_summary()) {
    throw InputError(input_.name() + ": this only lists other Parquet files; name their folder");
  }
  Node root = footer_->root();
  keep_unknown_types(bytes, root);
  return root;
}

void ParquetFile::check_affordable(uint64_t bytes) const {
  const Budget& own = *context_;
  const uint64_t allowance = own.part_of(budget::parquet::kFooterAllowance);
  if (bytes <= own.memory(budget::parquet::kFooter) + allowance) return;
  if (own.is_for_worker()) throw NeedsWholeBudget();
  throw UsageError(fmt::format("{}: its Parquet footer needs --memory {}M or more", input_.name(),
                               own.mebibytes_for(budget::parquet::kFooter, bytes - allowance) + 1));
}

bool ParquetFile::is_vacant(const Field& column) const {
  if (is_null_type(column)) return true;
  if (stands_for_more_rows_) return false;
  const bool can_count_nulls = column.shape == Field::Shape::value && column.is_optional;
  for (size_t group = 0; group < groups(); ++group) {
    if (rows_of(group) == 0) continue;
    if (!can_count_nulls || footer_->statistics(group, column.first_leaf).nulls != rows_of(group))
      return false;
  }
  return true;
}

Chunk ParquetFile::chunk(size_t group, size_t leaf) const {
  return naming(group, leaf, [&] {
    const Chunk chunk = footer_->chunk(group, leaf);
    const Extent& stored = chunk.stored;
    if (stored.offset < kMagicBytes || stored.end() > data_end_) {
      throw Damaged("it lies outside of the file");
    }
    if (chunk.entries < rows_of(group)) throw Damaged("it has fewer values than rows");
    return chunk;
  });
}

void ParquetFile::throw_damaged(size_t group, size_t leaf, std::string_view fault) const {
  const Field& column = schema_->columns()[schema_->leaves()[leaf].column];
  throw InputError(fmt::format("{}: column {} of row group {} is damaged: {}; get a good copy",
                               input_.name(), quote(column.name), group + 1,
                               printable(trimmed(fault))));
}

}  // namespace ladle::parquet
