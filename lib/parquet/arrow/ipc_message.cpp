#include "parquet/arrow/ipc_message.hpp"

#include <cstring>
#include <optional>

#include "parquet/library.hpp"

namespace ladle::parquet {
namespace {

/// A table of a FlatBuffer. It begins with the distance to a list of its fields' offsets, in which
/// 0 stands for a field that has its default.
class FlatTable {
 public:
  static FlatTable root_of(std::string_view bytes) {
    return {bytes, FlatTable(bytes, 0).follow(0)};
  }

  template <class Number>
  Number number(size_t field) const {
    const std::optional<size_t> at = place_of(field);
    return at ? number_at<Number>(*at) : 0;
  }

  std::optional<FlatTable> table(size_t field) const {
    const std::optional<size_t> at = place_of(field);
    return at ? std::optional(FlatTable(bytes_, follow(*at))) : std::nullopt;
  }

  /// Returns `width` sizes from the start of each item of a vector. An item has `words` of 8 bytes.
  std::vector<uint64_t> sizes(size_t field, size_t width, size_t words) const {
    const std::optional<size_t> at = place_of(field);
    if (!at) return {};
    const size_t start = follow(*at);
    const uint64_t count = uint64_t{number_at<uint32_t>(start)} * width;
    if (count > bytes_.size()) throw Damaged("a message points outside of itself");
    std::vector<uint64_t> numbers;
    numbers.reserve(count);
    for (size_t i = 0; i < count; ++i)
      numbers.push_back(
          checked_size(number_at<uint64_t>(start + 4 + 8 * (i / width * words + i % width))));
    return numbers;
  }

  static uint64_t checked_size(uint64_t number) {
    if (number > uint64_t{1} << 50) throw Damaged("a message has an impossible size");
    return number;
  }

 private:
  FlatTable(std::string_view bytes, size_t start) : bytes_(bytes), start_(start) {}

  template <class Number>
  Number number_at(size_t at) const {
    if (at > bytes_.size() || bytes_.size() - at < sizeof(Number))
      throw Damaged("a message points outside of itself");
    Number value{};
    std::memcpy(&value, bytes_.data() + at, sizeof value);
    return value;
  }

  size_t follow(size_t at) const { return at + number_at<uint32_t>(at); }

  std::optional<size_t> place_of(size_t field) const {
    const size_t list = start_ - static_cast<size_t>(std::int64_t{number_at<std::int32_t>(start_)});
    const size_t entry = 4 + 2 * field;
    if (entry >= number_at<uint16_t>(list)) return std::nullopt;
    const auto offset = number_at<uint16_t>(list + entry);
    return offset != 0 ? std::optional(start_ + offset) : std::nullopt;
  }

  std::string_view bytes_;
  size_t start_;
};

FlatTable required(const std::optional<FlatTable>& table) {
  if (!table) throw Damaged("a message is empty");
  return *table;
}

void read_batch(const FlatTable& batch, IpcMessage& message) {
  enum { kLength, kNodes, kBuffers, kCompression, kVariadicCounts };
  message.rows = FlatTable::checked_size(batch.number<uint64_t>(kLength));
  const std::vector<uint64_t> nodes = batch.sizes(kNodes, 2, 2);
  for (size_t i = 0; i < nodes.size(); i += 2) message.arrays.push_back({nodes[i], nodes[i + 1]});
  const std::vector<uint64_t> buffers = batch.sizes(kBuffers, 2, 2);
  for (size_t i = 0; i < buffers.size(); i += 2) {
    if (message.buffers.emplace_back(Extent{buffers[i], buffers[i + 1]}).end() > message.body_bytes)
      throw Damaged("a buffer lies outside of its batch");
  }
  message.view_buffers = batch.sizes(kVariadicCounts, 1, 1);
  if (const std::optional<FlatTable> compression = batch.table(kCompression)) {
    const auto codec = compression->number<uint8_t>(0);
    if (codec > 1) throw Damaged("a batch has an unknown compression");
    message.codec = codec == 0 ? IpcMessage::Codec::lz4 : IpcMessage::Codec::zstd;
  }
  if (!message.arrays.empty() && message.arrays.front().length != message.rows)
    throw Damaged("a batch and its first column differ in length");
}

}  // namespace

IpcMessage IpcMessage::parse(std::string_view bytes) {
  enum { kVersion, kHeaderType, kHeader, kBodyLength };
  enum { kDictionaryId, kDictionaryData, kIsDelta };
  const FlatTable root = FlatTable::root_of(bytes);
  const auto kind = root.number<uint8_t>(kHeaderType);
  if (kind < 1 || kind > 3) throw Damaged("a message is neither a schema nor a batch");
  IpcMessage message{static_cast<Kind>(kind),
                     FlatTable::checked_size(root.number<uint64_t>(kBodyLength))};
  const FlatTable header = required(root.table(kHeader));
  if (message.kind == Kind::batch) read_batch(header, message);
  if (message.kind == Kind::dictionary) {
    message.dictionary_id = header.number<std::int64_t>(kDictionaryId);
    message.is_delta = header.number<uint8_t>(kIsDelta) != 0;
    read_batch(required(header.table(kDictionaryData)), message);
  }
  return message;
}

IpcFooter IpcFooter::parse(std::string_view bytes) {
  enum { kVersion, kSchema, kDictionaries, kBatches };
  const FlatTable root = FlatTable::root_of(bytes);
  return {root.sizes(kDictionaries, 1, 3), root.sizes(kBatches, 1, 3)};
}

}  // namespace ladle::parquet
