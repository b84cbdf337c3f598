#include "parquet/arrow/arrow_file.hpp"

#include <fmt/core.h>

#include <cstring>

#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "parquet/loader.hpp"
#include "parquet/memory_shares.hpp"
#include "parquet/read/metadata_reader.hpp"

namespace ladle::parquet {
namespace {

template <class Action>
void carrying_errors(const Action& action) {
  try {
    action();
  } catch (...) {
    throw CallbackFailed();
  }
}

}  // namespace

/// Reads the metadata of all messages, and notes their places in an ArrowFile.
class ArrowFile::Survey {
 public:
  Survey(ArrowFile& file, Context& context)
      : file_(file),
        context_(context),
        size_(file.input_.source().size()),
        ranges_(file.input_.source().open_ranges(Access::random, ByteSource::Reads::any, context)),
        reader_(*ranges_, size_, context.ledger().index),
        places_(context, 0) {}

  /// Returns the places of the batches.
  const Spool& run() {
    file_.is_stream_ = !reader_.from(0, kArrowMagic.size()).starts_with(kArrowMagic);
    file_.is_stream_ ? walk_stream() : follow_footer();
    return places_;
  }

 private:
  void walk_stream() {
    Extent metadata = metadata_at(0);
    read_schema(metadata);
    for (metadata = metadata_at(metadata.end()); metadata.size > 0;)
      metadata = metadata_at(add_message(metadata));
    if (metadata.offset == size_) return;
    throw InputError(file_.input_.name() +
                     ": it goes on after the end of its Arrow stream; if files were concatenated, "
                     "name them one by one instead");
  }

  /// A file ends with its footer, the footer's size, and the magic without its padding.
  void follow_footer() {
    constexpr uint64_t kTailBytes = 10;
    if (size_ < kArrowMagic.size() + kTailBytes ||
        !kArrowMagic.starts_with(bytes_at({size_ - 6, 6})))
      throw_truncated();
    const uint64_t footer_bytes = size_at(size_ - kTailBytes);
    if (footer_bytes > size_ - kTailBytes - kArrowMagic.size())
      throw Damaged("its footer is larger than the file");
    uint64_t schema_end = size_ - kTailBytes - footer_bytes;
    const IpcFooter footer = IpcFooter::parse(bytes_at({schema_end, footer_bytes}));
    for (const auto* offsets : {&footer.dictionaries, &footer.batches}) {
      for (const uint64_t offset : *offsets) {
        schema_end = std::clamp<uint64_t>(offset, kArrowMagic.size(), schema_end);
        add_message(metadata_at(offset));
      }
    }
    // Polars writes the schema without its mark and its size.
    const bool has_mark = bytes_at({kArrowMagic.size(), 4}) == kMessageMark;
    read_schema(has_mark ? metadata_at(kArrowMagic.size())
                         : Extent{kArrowMagic.size(), schema_end - kArrowMagic.size()});
  }

  void read_schema(Extent metadata) {
    const std::string_view bytes = bytes_at(metadata);
    if (IpcMessage::parse(bytes).kind != IpcMessage::Kind::schema)
      throw Damaged("it does not begin with a schema");
    file_.schema_ = load_library(file_.input_.name()).parse_ipc_schema(bytes);
  }

  /// Returns where the message ends.
  uint64_t add_message(Extent metadata) {
    const IpcMessage message = IpcMessage::parse(bytes_at(metadata));
    const MessagePlace place{metadata, message.body_bytes, file_.rows_, message.rows,
                             message.codec != IpcMessage::Codec::none};
    if (metadata.end() + place.body_bytes > size_) throw_truncated();
    if (message.kind == IpcMessage::Kind::schema) throw Damaged("it has a second schema");
    if (message.kind == IpcMessage::Kind::dictionary) {
      file_.dictionaries_.push_back(place);
    } else if (message.rows > 0) {
      add_batch(place, message);
    }
    context_.progress("opening", metadata.offset, size_);
    return metadata.end() + place.body_bytes;
  }

  void add_batch(const MessagePlace& place, const IpcMessage& message) {
    if (message.arrays.empty()) throw Damaged("it has rows, but no column");
    file_.rows_ += place.rows;
    if (file_.rows_ > uint64_t{1} << 62) throw Damaged("it has too many rows");
    places_.append_value(place);
    ++file_.batches_;
    if (place.is_compressed)
      file_.largest_compressed_batch_ = std::max(file_.largest_compressed_batch_, place.body_bytes);
  }

  /// A message begins with a mark and the size of its metadata. That size is 0 at a stream's end.
  Extent metadata_at(uint64_t offset) {
    if (bytes_at({offset, 4}) != kMessageMark) throw Damaged("a message lacks its mark");
    return {offset + 8, size_at(offset + 4)};
  }

  uint32_t size_at(uint64_t offset) {
    uint32_t size = 0;
    std::memcpy(&size, bytes_at({offset, sizeof size}).data(), sizeof size);
    return size;
  }

  std::string_view bytes_at(Extent extent) {
    if (extent.end() > size_) throw_truncated();
    file_.check_affordable(extent.size, context_);
    return reader_.from(extent.offset, extent.size).substr(0, extent.size);
  }

  [[noreturn]] void throw_truncated() const {
    throw InputError(fmt::format(
        "{}: truncated: this Arrow {} lacks its end; get a whole copy, or close its writer",
        file_.input_.name(), file_.is_stream_ ? "stream" : "file"));
  }

  ArrowFile& file_;
  Context& context_;
  uint64_t size_;
  std::unique_ptr<RangeReader> ranges_;
  MetadataReader reader_;
  Spool places_;
};

ArrowFile::ArrowFile(const Input& input, ReaderSetting& setting, Context& context)
    : input_(input), setting_(setting) {
  Survey survey(*this, context);
  translating([&] {
    const Spool& places = survey.run();
    const Lock lock(setting.rank_pages_mutex);
    places_offset_ = setting.rank_pages.size();
    places.replay(0, places.size(),
                  [&](std::string_view bytes) { setting.rank_pages.append(bytes); });
  });
}

MessagePlace ArrowFile::batch(uint64_t number) const {
  MessagePlace place;
  const Lock lock(setting_.rank_pages_mutex);  // Other files may still be opening.
  setting_.rank_pages.read_at(places_offset_ + number * sizeof place,
                              {reinterpret_cast<char*>(&place), sizeof place});
  return place;
}

uint64_t ArrowFile::batch_of(uint64_t row) const {
  uint64_t low = 0;
  for (uint64_t high = batches_; high - low > 1;) {
    const uint64_t middle = low + (high - low) / 2;
    (batch(middle).first_row <= row ? low : high) = middle;
  }
  return low;
}

IpcBody ArrowFile::open(const MessagePlace& place, const RangeReader& ranges, Meter& meter,
                        const Context& context) const {
  // Each buffer would cost a round trip or two, so a small remote batch is fetched at once.
  constexpr uint64_t kLargestFetchedWhole = 4 * kMiB;
  const bool is_whole = input_.source().costs().link && place.body_bytes <= kLargestFetchedWhole;
  const auto bytes =
      std::make_shared<std::string>(place.metadata.size + (is_whole ? place.body_bytes : 0), '\0');
  ranges.read_at(place.metadata.offset, *bytes, meter);
  IpcMessage message = IpcMessage::parse(std::string_view(*bytes).substr(0, place.metadata.size));
  if (message.body_bytes != place.body_bytes || message.rows != place.rows)
    input_.source().throw_changed();
  Ledger& ledger = context.ledger();
  const uint64_t block = context.block_size();
  return {std::move(message),
          [=, &ranges, &meter, &ledger](uint64_t offset, std::span<char> out) {
            const uint64_t start = place.metadata.end() + offset;
            if (&meter == &ledger.fetch)
              ledger.needed_blocks += divide_up(start + out.size(), block) - start / block;
            carrying_errors([&] {
              if (is_whole)
                return void(bytes->copy(out.data(), out.size(), place.metadata.size + offset));
              ranges.read_at(start, out, meter);
            });
          },
          [this, &context](uint64_t size) {
            carrying_errors([&] { check_affordable(size, context); });
          }};
}

ParquetFile ArrowFile::describe(Context& context) const {
  const auto ranges = input_.source().open_ranges(Access::random, ByteSource::Reads::any, context);
  Meter& meter = context.ledger().head;
  std::string bytes;
  translating([&] {
    // Only dictionaries make it worth reading a row.
    std::shared_ptr<IpcBatch> first;
    if (rows_ > 0 && !dictionaries_.empty()) {
      std::shared_ptr<const IpcDictionaries> known;
      for (const MessagePlace& place : dictionaries_) {
        if (place.first_row > 0) break;
        known = schema_->add_dictionary(known.get(), open(place, *ranges, meter, context));
      }
      first = schema_->open_batch(open(batch(0), *ranges, meter, context), known);
    }
    bytes = schema_->describe_as_parquet(first);
  });
  return {input_, std::move(bytes), rows_ > 0, context};
}

void ArrowFile::translating(const std::function<void()>& call) const {
  try {
    call();
  } catch (const CallbackFailed& failed) {
    std::rethrow_exception(failed.error);
  } catch (const Damaged& error) {
    input_.source().check_unchanged();
    const std::string_view reason = trimmed(error.what());
    throw InputError(fmt::format("{}: this Arrow file cannot be read: {}", input_.name(),
                                 printable(reason.substr(0, reason.find('\n')))));
  }
}

void ArrowFile::check_affordable(uint64_t bytes, const Budget& budget) const {
  const uint64_t allowance = budget.part_of(budget::parquet::kFooterAllowance);
  if (bytes <= budget.memory(budget::parquet::kFooter) + allowance) return;
  if (budget.is_for_worker()) throw NeedsWholeBudget();
  throw UsageError(
      fmt::format("{}: a batch of this Arrow file needs --memory {}M or more", input_.name(),
                  budget.mebibytes_for(budget::parquet::kFooter, bytes - allowance) + 1));
}

}  // namespace ladle::parquet
