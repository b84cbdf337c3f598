#include "decoding.hpp"

#include <parquet/column_reader.h>

#include <algorithm>
#include <utility>

#include "page.hpp"

namespace ladle::parquet {
namespace {

using arrow_parquet::ColumnDescriptor;
using arrow_parquet::Encoding;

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
  TypedDecoder(const ColumnDescriptor& leaf, const Page* dictionary)
      : leaf_(leaf), dictionary_(static_cast<const OpenPage*>(dictionary)) {
    open_reader();
  }

  void turn_to(Page& page) override {
    page_ = nullptr;
    skip(left_);
    page_ = &static_cast<OpenPage&>(page);
    left_ = static_cast<size_t>(page_->as_data().num_values());
    const Encoding::type encoding = page_->as_data().encoding();
    expands_ = encoding == Encoding::DELTA_BYTE_ARRAY;
    // Pass the dictionary only when a page needs it. The reader copies it, and most pages after the
    // first few do not use it.
    const bool uses_dictionary =
        encoding == Encoding::RLE_DICTIONARY || encoding == Encoding::PLAIN_DICTIONARY;
    if (uses_dictionary && !std::exchange(has_dictionary_, true)) {
      if (dictionary_ == nullptr) throw Damaged("its dictionary is missing");
      feed_->dictionary = dictionary_->page();
    }
    feed_->data = page_->page();
  }

  void skip(size_t count) override {
    while (expands_ && count > 0 && count < left_) count -= read(count).count;
    if (count == 0) return;
    const auto wanted = static_cast<std::int64_t>(count);
    if (decoding([&] { return reader_->Skip(wanted); }) != wanted) throw_short();
    left_ -= count;
  }

  const Entries& read(size_t most) override {
    // DELTA_BYTE_ARRAY values share prefixes and so must be copied. Each may be as large as the
    // page.
    most = std::min<size_t>({most, left_, expands_ ? 16U : 2048U});
    // Fixed-width values are copied too, however often a dictionary repeats them.
    if (leaf_.type_length() > 0)
      most = std::min(most, kMiB / static_cast<size_t>(leaf_.type_length()) + 1);
    make_room(most);
    std::int64_t values = 0;
    const std::int64_t count = decoding([&] {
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

  void open_reader() {
    auto feed = std::make_unique<PageFeed>();
    feed_ = feed.get();
    has_dictionary_ = false;
    reader_ = std::static_pointer_cast<arrow_parquet::TypedColumnReader<Type>>(
        arrow_parquet::ColumnReader::Make(&leaf_, std::move(feed), memory_pool()));
  }

  /// Runs `step`. If it runs off the end of a partly decompressed page, decompresses the whole page
  /// and retries.
  template <class Step>
  std::int64_t decoding(const Step& step) {
    try {
      return translating(step);
    } catch (const Damaged&) {
      if (page_ == nullptr || !page_->is_partial()) throw;
    }
    return translating([&] {
      page_->complete();
      open_reader();
      feed_->data = page_->page();
      reader_->Skip(page_->as_data().num_values() - static_cast<std::int64_t>(left_));
      return step();
    });
  }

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
  const OpenPage* dictionary_;
  OpenPage* page_ = nullptr;
  PageFeed* feed_ = nullptr;
  std::shared_ptr<arrow_parquet::TypedColumnReader<Type>> reader_;
  size_t left_ = 0;
  bool has_dictionary_ = false;
  bool expands_ = false;
  Entries entries_;
  std::vector<std::conditional_t<kIsPointer, Value, char>> pointers_;
};

/// When consecutive 32-bit integers are far apart, DuckDB writes deltas of 33 bits, which Arrow
/// rejects. So delta-encoded pages are decoded as 64-bit integers. The lower 32 bits are then
/// correct for any writer.
class Int32Decoder final : public Decoder {
 public:
  Int32Decoder(const ColumnDescriptor& leaf, const Page* dictionary)
      : wide_leaf_(arrow_parquet::schema::Int64(leaf.name()), leaf.max_definition_level(),
                   leaf.max_repetition_level()),
        narrow_(leaf, dictionary),
        wide_(wide_leaf_, nullptr) {}

  void turn_to(Page& page) override {
    is_wide_ = static_cast<OpenPage&>(page).as_data().encoding() == Encoding::DELTA_BINARY_PACKED;
    current().turn_to(page);
  }

  void skip(size_t count) override { current().skip(count); }

  const Entries& read(size_t most) override {
    if (!is_wide_) return narrow_.read(most);
    narrowed_ = wide_.read(most);
    char* const values = narrowed_.fixed.data();
    for (size_t i = 1; i < narrowed_.count; ++i) std::copy_n(values + 8 * i, 4, values + 4 * i);
    return narrowed_;
  }

 private:
  Decoder& current() { return is_wide_ ? static_cast<Decoder&>(wide_) : narrow_; }

  ColumnDescriptor wide_leaf_;
  TypedDecoder<arrow_parquet::Int32Type> narrow_;
  TypedDecoder<arrow_parquet::Int64Type> wide_;
  bool is_wide_ = false;
  Entries narrowed_;
};

}  // namespace

std::unique_ptr<Decoder> open_decoder(const ColumnDescriptor& leaf, const Page* dictionary) {
  if (leaf.physical_type() == arrow_parquet::Type::INT32) {
    return std::make_unique<Int32Decoder>(leaf, dictionary);
  }
  return make_for_type<Decoder, TypedDecoder>(leaf.physical_type(), leaf, dictionary);
}

}  // namespace ladle::parquet
