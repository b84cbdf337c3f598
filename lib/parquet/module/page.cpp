#include "page.hpp"

#include <arrow/io/memory.h>
#include <parquet/column_reader.h>
#include <parquet/encoding.h>
#include <parquet/parquet_version.h>
#include <snappy-sinksource.h>
#include <snappy.h>

#include <algorithm>
#include <array>
#include <limits>

namespace ladle::parquet {
namespace {

using arrow::Compression;
using arrow_parquet::DataPage;
using arrow_parquet::DataPageV1;
using arrow_parquet::DataPageV2;
using arrow_parquet::PageType;

/// Returns null unless `page` is a version 2 data page.
const DataPageV2* as_second_version(const arrow_parquet::Page& page) {
  return page.type() == PageType::DATA_PAGE_V2 ? static_cast<const DataPageV2*>(&page) : nullptr;
}

/// Verifies the page's checksum, and decompresses the page.
ArrowPage read_page([[maybe_unused]] const arrow_parquet::ColumnDescriptor& leaf,
                    Compression::type codec, bool is_always_compressed, std::string_view bytes) {
  arrow_parquet::ReaderProperties properties(memory_pool());
  properties.set_page_checksum_verification(true);
  const auto stream =
      std::make_shared<arrow::io::BufferReader>(std::make_shared<arrow::Buffer>(bytes));
  const auto reader = arrow_parquet::PageReader::Open(
      stream, std::numeric_limits<std::int64_t>::max(), codec, properties,
#if PARQUET_VERSION_MAJOR >= 25
      leaf,
#endif
      is_always_compressed);
  ArrowPage page = reader->NextPage();
  if (!page) throw Damaged("a page is missing");
  return page;
}

/// Returns the size of the uncompressed levels that a version 2 page begins with, or 0 for version
/// 1.
size_t levels_size_of(const DataPage& page) {
  const auto* second = as_second_version(page);
  if (second == nullptr) return 0;
  // Arrow has checked that neither length is negative.
  const std::int64_t size = std::int64_t{second->definition_levels_byte_length()} +
                            second->repetition_levels_byte_length();
  if (size > page.size()) throw Damaged("a page is shorter than its levels");
  return static_cast<size_t>(size);
}

ArrowPage with_bytes(const DataPage& page, const std::shared_ptr<arrow::Buffer>& bytes) {
  if (const auto* second = as_second_version(page)) {
    return std::make_shared<DataPageV2>(bytes, page.num_values(), second->num_nulls(),
                                        second->num_rows(), page.encoding(),
                                        second->definition_levels_byte_length(),
                                        second->repetition_levels_byte_length(), bytes->size());
  }
  const auto& first = static_cast<const DataPageV1&>(page);
  return std::make_shared<DataPageV1>(bytes, page.num_values(), page.encoding(),
                                      first.definition_level_encoding(),
                                      first.repetition_level_encoding(), bytes->size());
}

}  // namespace

OpenPage::OpenPage(const arrow_parquet::ColumnDescriptor& leaf, const StoredPage& stored,
                   bool is_always_compressed)
    : leaf_(leaf) {
  const auto codec = static_cast<Compression::type>(stored.codec);
  // Decompression is most of a sparse sample's work. libsnappy can stop after the last wanted row,
  // but Arrow's codec cannot. So Arrow is told that the page is not compressed, and
  // decompress_snappy() does the work.
  const bool may_stop = codec == Compression::SNAPPY && stored.is_plain && !is_always_compressed &&
                        leaf.max_repetition_level() == 0;
  page_ = read_page(leaf, may_stop ? Compression::UNCOMPRESSED : codec, is_always_compressed,
                    stored.bytes);
  const auto* second = as_second_version(*page_);
  if (!may_stop || (second != nullptr && !second->is_compressed())) return;
  if (levels_size_of(as_data()) == static_cast<size_t>(page_->size())) return;  // All are null.
  compressed_ = std::static_pointer_cast<DataPage>(page_);
  decompress_snappy(stored.needed_fraction);
}

void OpenPage::decompress_snappy(double fraction) {
  const size_t levels_size = levels_size_of(*compressed_);
  const auto* const input = reinterpret_cast<const char*>(compressed_->data()) + levels_size;
  const size_t stored_size = static_cast<size_t>(compressed_->size()) - levels_size;
  size_t size = 0;
  if (!snappy::GetUncompressedLength(input, stored_size, &size) ||
      levels_size + size != static_cast<size_t>(compressed_->uncompressed_size())) {
    throw Damaged("a page is not of the size that its header says");
  }
  // Add a margin, because values differ in size and the levels come before them.
  constexpr double kMargin = 0.03;
  constexpr size_t kSpareBytes = 8 * kKiB;
  const auto likely = static_cast<size_t>((fraction + kMargin) * static_cast<double>(stored_size));
  const size_t taken = std::min(likely + kSpareBytes, stored_size);

  const auto buffer =
      arrow_parquet::AllocateBuffer(memory_pool(), compressed_->uncompressed_size());
  auto* const output = reinterpret_cast<char*>(buffer->mutable_data());
  std::copy_n(compressed_->data(), levels_size, buffer->mutable_data());
  snappy::ByteArraySource source(input, taken);
  snappy::UncheckedByteArraySink sink(output + levels_size);
  // Snappy fails on truncated input, but the sink still holds the bytes that were decoded up to
  // there.
  if (!snappy::Uncompress(&source, &sink) && taken == stored_size) {
    throw Damaged("a page does not decompress");
  }
  page_ =
      with_bytes(*compressed_, arrow::SliceBuffer(buffer, 0, sink.CurrentDestination() - output));
  if (taken == stored_size) compressed_.reset();
}

const DataPage& OpenPage::as_data() const {
  if (page_->type() == PageType::DICTIONARY_PAGE) throw Damaged("a page holds no rows");
  return static_cast<const DataPage&>(*page_);
}

std::vector<std::string> OpenPage::dictionary_values() const {
  if (page_->type() != PageType::DICTIONARY_PAGE) return {};
  const auto* dictionary = static_cast<const arrow_parquet::DictionaryPage*>(page_.get());
  return translating([&] {
    const auto decoder = arrow_parquet::MakeTypedDecoder<arrow_parquet::ByteArrayType>(
        arrow_parquet::Encoding::PLAIN, &leaf_, memory_pool());
    decoder->SetData(dictionary->num_values(), dictionary->data(), dictionary->size());
    std::vector<std::string> values;
    for (arrow_parquet::ByteArray value; decoder->Decode(&value, 1) == 1;) {
      values.emplace_back(reinterpret_cast<const char*>(value.ptr), value.len);
    }
    return values;
  });
}

uint64_t OpenPage::count_rows() const {
  if (leaf_.max_repetition_level() == 0) return static_cast<uint64_t>(as_data().num_values());
  return translating([this] { return count_first_entries(); });
}

/// The repetition levels come first in both versions of a page.
uint64_t OpenPage::count_first_entries() const {
  const DataPage& data = as_data();
  arrow_parquet::LevelDecoder levels;
  if (const auto* second = as_second_version(data)) {
    levels_size_of(data);  // Called only to validate the sizes.
    levels.SetDataV2(second->repetition_levels_byte_length(), leaf_.max_repetition_level(),
                     data.num_values(), data.data());
  } else {
    levels.SetData(static_cast<const DataPageV1&>(data).repetition_level_encoding(),
                   leaf_.max_repetition_level(), data.num_values(), data.data(), data.size());
  }
  std::array<std::int16_t, 1024> some;
  uint64_t rows = 0;
  while (const int count = levels.Decode(static_cast<int>(some.size()), some.data())) {
    rows += static_cast<uint64_t>(std::count(some.begin(), some.begin() + count, 0));
  }
  return rows;
}

}  // namespace ladle::parquet
