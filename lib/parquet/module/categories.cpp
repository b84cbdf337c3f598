#include "categories.hpp"

#include <arrow/array.h>
#include <arrow/array/builder_binary.h>
#include <arrow/type_traits.h>
#include <parquet/exception.h>
#include <parquet/properties.h>

#include <algorithm>

namespace ladle::parquet {
namespace {

size_t most_categories(const arrow::DataType& index) {
  if (index.bit_width() > 16) return 0;
  return size_t{1} << (index.bit_width() - (arrow::is_signed_integer(index.id()) ? 1 : 0));
}

}  // namespace

Categories::Categories(const arrow::DictionaryType& type, std::span<const std::string> known)
    : most_(most_categories(*type.index_type())), is_ordered_(type.ordered()) {
  if (known.empty()) return;
  arrow::BinaryBuilder builder(memory_pool());
  for (const std::string& value : known) PARQUET_THROW_NOT_OK(builder.Append(value));
  PARQUET_ASSIGN_OR_THROW(const auto dictionary, builder.Finish());
  PARQUET_ASSIGN_OR_THROW(const auto indices, arrow::MakeEmptyArray(arrow::int32(), memory_pool()));
  const auto array = std::make_shared<arrow::DictionaryArray>(
      arrow::dictionary(arrow::int32(), arrow::binary()), indices, dictionary);
  // The first call creates the dictionary array, so make that call before threads can race for it.
  array->dictionary();
  no_values_ = array;
  for (const std::string& value : known) hashes_.insert(std::hash<std::string_view>()(value));
  outgrow_indices_ = most_ > 0 && hashes_.size() > most_;
}

void Categories::begin(arrow_parquet::ColumnWriter& writer) const {
  if (!no_values_) return;
  const auto properties = arrow_parquet::default_arrow_writer_properties();
  arrow_parquet::ArrowWriteContext context(memory_pool(), properties.get());
  const std::int16_t no_level = 0;
  PARQUET_THROW_NOT_OK(writer.WriteArrow(&no_level, &no_level, 0, *no_values_, &context, true));
}

void Categories::add(std::span<const std::string_view> values) {
  // The hashes of ordered categories never change, so reading them needs no lock.
  if (is_ordered_) {
    const auto is_known = [this](std::string_view value) LADLE_NEEDS_NO_LOCK {
      return hashes_.contains(std::hash<std::string_view>()(value));
    };
    if (!have_lost_order_ && !std::ranges::all_of(values, is_known)) have_lost_order_ = true;
    return;
  }
  if (most_ == 0 || outgrow_indices_) return;
  const Lock lock(mutex_);
  for (const std::string_view value : values) hashes_.insert(std::hash<std::string_view>()(value));
  outgrow_indices_ = hashes_.size() > most_;
}

}  // namespace ladle::parquet
