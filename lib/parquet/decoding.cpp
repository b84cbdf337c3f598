#include "decoding.hpp"

#include <arrow/io/memory.h>
#include <parquet/column_page.h>
#include <parquet/column_reader.h>
#include <parquet/parquet_version.h>

#include <algorithm>
#include <array>
#include <limits>

namespace ladle::parquet {
namespace {

using arrow_parquet::ColumnDescriptor;
using ArrowPage = std::shared_ptr<arrow_parquet::Page>;

class OpenPage final : public Page {
 public:
  OpenPage(const ColumnDescriptor& leaf, ArrowPage page) : leaf_(leaf), page_(std::move(page)) {}

  const ArrowPage& page() const { return page_; }

  const arrow_parquet::DataPage& as_data() const {
    const auto* data = dynamic_cast<const arrow_parquet::DataPage*>(page_.get());
    if (data == nullptr) throw Damaged("a page holds no rows");
    return *data;
  }

  uint64_t count_rows() const override {
    if (leaf_.max_repetition_level() == 0) return static_cast<uint64_t>(as_data().num_values());
    return translating([this] { return count_first_entries(); });
  }

 private:
  /// The repetition levels come first in both versions of a page.
  uint64_t count_first_entries() const {
    const arrow_parquet::DataPage& data = as_data();
    arrow_parquet::LevelDecoder levels;
    if (const auto* second = dynamic_cast<const arrow_parquet::DataPageV2*>(&data)) {
      if (second->repetition_levels_byte_length() > data.size()) throw Damaged("a page is cut");
      levels.SetDataV2(second->repetition_levels_byte_length(), leaf_.max_repetition_level(),
                       data.num_values(), data.data());
    } else {
      levels.SetData(
          static_cast<const arrow_parquet::DataPageV1&>(data).repetition_level_encoding(),
          leaf_.max_repetition_level(), data.num_values(), data.data(), data.size());
    }
    std::array<std::int16_t, 1024> some;
    uint64_t rows = 0;
    while (const int count = levels.Decode(static_cast<int>(some.size()), some.data())) {
      rows += static_cast<uint64_t>(std::count(some.begin(), some.begin() + count, 0));
    }
    return rows;
  }

  const ColumnDescriptor& leaf_;
  ArrowPage page_;
};

/// Gives Arrow's column reader the pages that ladle fetched.
struct PageFeed final : arrow_parquet::PageReader {
  ArrowPage NextPage() override { return std::move(dictionary ? dictionary : data); }
  void set_max_page_header_size(uint32_t /*size*/) override {}

  ArrowPage dictionary;
  ArrowPage data;
};

template <class Type>
class TypedDecoder final : public Decoder {
 public:
  TypedDecoder(const ColumnDescriptor& leaf, const Page* dictionary) : leaf_(leaf) {
    auto feed = std::make_unique<PageFeed>();
    feed_ = feed.get();
    if (dictionary != nullptr) feed->dictionary = static_cast<const OpenPage*>(dictionary)->page();
    reader_ = std::static_pointer_cast<arrow_parquet::TypedColumnReader<Type>>(
        arrow_parquet::ColumnReader::Make(&leaf, std::move(feed), memory_pool()));
  }

  void turn_to(const Page& page) override {
    skip(left_);
    const auto& open = static_cast<const OpenPage&>(page);
    left_ = static_cast<size_t>(open.as_data().num_values());
    expands_ = open.as_data().encoding() == arrow_parquet::Encoding::DELTA_BYTE_ARRAY;
    feed_->data = open.page();
  }

  void skip(size_t count) override {
    while (expands_ && count > 0 && count < left_) count -= read(count).count;
    if (count == 0) return;
    const auto wanted = static_cast<std::int64_t>(count);
    if (translating([&] { return reader_->Skip(wanted); }) != wanted) throw_short();
    left_ -= count;
  }

  const Entries& read(size_t most) override {
    // Values that share their starts are copied, and each may be as large as the page.
    most = std::min<size_t>({most, left_, expands_ ? 16U : 2048U});
    make_room(most);
    std::int64_t values = 0;
    const std::int64_t count = translating([&] {
      return reader_->ReadBatch(static_cast<std::int64_t>(most), entries_.definitions.data(),
                                entries_.repetitions.data(), room_for_values(), &values);
    });
    entries_.count = static_cast<size_t>(count);
    if (count <= 0 || values != values_among(count)) throw_short();
    left_ -= entries_.count;
    convert(static_cast<size_t>(values));
    return entries_;
  }

 private:
  using Value = typename Type::c_type;
  static constexpr bool kVaries = std::is_same_v<Value, arrow_parquet::ByteArray>;
  static constexpr bool kIsPointer =
      kVaries || std::is_same_v<Value, arrow_parquet::FixedLenByteArray>;

  [[noreturn]] static void throw_short() { throw Damaged("a page has fewer values than it says"); }

  void make_room(size_t count) {
    if (count <= entries_.definitions.size()) return;
    entries_.definitions.resize(count);
    entries_.repetitions.resize(count);
    if constexpr (kIsPointer) {
      pointers_.resize(count);
    } else {
      entries_.fixed.resize(count * sizeof(Value));
    }
  }

  Value* room_for_values() {
    if constexpr (kIsPointer) return pointers_.data();
    return reinterpret_cast<Value*>(entries_.fixed.data());
  }

  std::int64_t values_among(std::int64_t count) const {
    if (leaf_.max_definition_level() == 0) return count;
    const auto levels = entries_.definitions.begin();
    return std::count(levels, levels + count, leaf_.max_definition_level());
  }

  void convert([[maybe_unused]] size_t values) {
    if constexpr (kVaries) {
      entries_.varying.resize(values);
      for (size_t i = 0; i < values; ++i) {
        entries_.varying[i] = {reinterpret_cast<const char*>(pointers_[i].ptr), pointers_[i].len};
      }
    } else if constexpr (kIsPointer) {
      const auto width = static_cast<size_t>(leaf_.type_length());
      entries_.fixed.resize(values * width);
      for (size_t i = 0; i < values; ++i) {
        std::copy_n(pointers_[i].ptr, width, entries_.fixed.data() + i * width);
      }
    }
  }

  const ColumnDescriptor& leaf_;
  PageFeed* feed_;
  std::shared_ptr<arrow_parquet::TypedColumnReader<Type>> reader_;
  size_t left_ = 0;
  bool expands_ = false;
  Entries entries_;
  std::vector<std::conditional_t<kIsPointer, Value, char>> pointers_;
};

}  // namespace

std::unique_ptr<Page> open_page(const ColumnDescriptor& leaf, int codec, bool is_always_compressed,
                                std::string_view bytes) {
  arrow_parquet::ReaderProperties properties(memory_pool());
  properties.set_page_checksum_verification(true);
  const auto stream =
      std::make_shared<arrow::io::BufferReader>(std::make_shared<arrow::Buffer>(bytes));
  const auto reader =
      arrow_parquet::PageReader::Open(stream, std::numeric_limits<std::int64_t>::max(),
                                      static_cast<arrow::Compression::type>(codec), properties,
#if PARQUET_VERSION_MAJOR >= 25
                                      leaf,
#endif
                                      is_always_compressed);
  ArrowPage page = reader->NextPage();
  if (!page) throw Damaged("a page is missing");
  return std::make_unique<OpenPage>(leaf, std::move(page));
}

std::unique_ptr<Decoder> open_decoder(const ColumnDescriptor& leaf, const Page* dictionary) {
  return make_for_type<Decoder, TypedDecoder>(leaf.physical_type(), leaf, dictionary);
}

}  // namespace ladle::parquet
