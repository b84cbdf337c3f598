// Builds Arrow arrays from ranges of a batch's buffers. The layouts are those of Arrow's columnar
// format.

#include <arrow/array.h>
#include <arrow/array/validate.h>
#include <arrow/buffer.h>
#include <arrow/extension_type.h>
#include <arrow/util/bit_util.h>
#include <arrow/util/compression.h>
#include <parquet/exception.h>

#include <algorithm>
#include <cstring>

#include "ipc.hpp"

namespace ladle::parquet {
namespace {

std::int64_t signed_size(uint64_t size) {
  return static_cast<std::int64_t>(size);
}

std::shared_ptr<arrow::Buffer> allocate(uint64_t size) {
  PARQUET_ASSIGN_OR_THROW(auto buffer, arrow::AllocateBuffer(signed_size(size), memory_pool()));
  return buffer;
}

void check_within(Extent range, uint64_t size) {
  if (range.offset > size || range.size > size - range.offset)
    throw Damaged("an array is longer than its buffer");
}

/// The bytes of `rows`, which begin at a multiple of 8, if each row has `bits` bits.
Extent bytes_of_rows(Extent rows, uint64_t bits) {
  uint64_t end = 0;
  if (__builtin_mul_overflow(rows.end(), bits, &end) || end > INT64_MAX)
    throw Damaged("an array is too long");
  return {rows.offset * bits / 8, divide_up(rows.size * bits, 8)};
}

}  // namespace

std::shared_ptr<arrow::ArrayData> IpcBatch::dictionary(std::int64_t id) const {
  if (!dictionaries_ || !dictionaries_->by_id.contains(id))
    throw Damaged("a batch comes before its dictionary");
  return dictionaries_->by_id.at(id);
}

std::shared_ptr<arrow::Buffer> IpcBatch::read(size_t buffer, Extent range) {
  if (range.size == 0) return allocate(0);
  if (buffer >= message().buffers.size()) throw Damaged("a batch lacks a buffer");
  const Extent stored = message().buffers[buffer];
  if (message().codec == IpcMessage::Codec::none) {
    check_within(range, stored.size);
    return read_stored({stored.offset + range.offset, range.size});
  }
  const std::shared_ptr<arrow::Buffer> whole = decompressed(buffer);
  check_within(range, static_cast<uint64_t>(whole->size()));
  PARQUET_ASSIGN_OR_THROW(auto copy, whole->CopySlice(signed_size(range.offset),
                                                      signed_size(range.size), memory_pool()));
  return copy;
}

std::shared_ptr<arrow::Buffer> IpcBatch::read_stored(Extent range) const {
  check_memory(range.size);
  std::shared_ptr<arrow::Buffer> bytes = allocate(range.size);
  body_.read(range.offset, {bytes->mutable_data_as<char>(), range.size});
  return bytes;
}

/// A compressed buffer begins with its full size, which is -1 if it is stored as it is.
std::shared_ptr<arrow::Buffer> IpcBatch::decompressed(size_t buffer) {
  const std::lock_guard lock(mutex_);
  if (const auto known = decompressed_.find(buffer); known != decompressed_.end())
    return known->second;
  std::int64_t size = 0;
  check_within({0, sizeof size}, message().buffers[buffer].size);
  const std::shared_ptr<arrow::Buffer> stored = read_stored(message().buffers[buffer]);
  std::memcpy(&size, stored->data(), sizeof size);
  const std::shared_ptr<arrow::Buffer> packed = arrow::SliceBuffer(stored, sizeof size);
  // Neither codec shrinks anything 2^16 times.
  if (size < -1 || size >> 16 > packed->size())
    throw Damaged("a compressed buffer has an impossible size");
  check_memory(decompressed_bytes_ += static_cast<uint64_t>(size < 0 ? packed->size() : size));
  if (size < 0) return decompressed_[buffer] = packed;

  const bool is_lz4 = message().codec == IpcMessage::Codec::lz4;
  PARQUET_ASSIGN_OR_THROW(const auto codec,
                          arrow::util::Codec::Create(is_lz4 ? arrow::Compression::LZ4_FRAME
                                                            : arrow::Compression::ZSTD));
  const std::shared_ptr<arrow::Buffer> whole = allocate(static_cast<uint64_t>(size));
  PARQUET_ASSIGN_OR_THROW(const auto written, codec->Decompress(packed->size(), packed->data(),
                                                                size, whole->mutable_data()));
  if (written != size) throw Damaged("a compressed buffer is shorter than it says");
  return decompressed_[buffer] = whole;
}

std::shared_ptr<arrow::Array> ArrayLoader::load_column(const std::shared_ptr<arrow::DataType>& type,
                                                       Extent rows) {
  const std::shared_ptr<arrow::ArrayData> data = load(type, rows);
  ++path_.back();
  PARQUET_THROW_NOT_OK(arrow::internal::ValidateArrayFull(*data));
  return arrow::MakeArray(data);
}

void ArrayLoader::skip_column(const std::shared_ptr<arrow::DataType>& type) {
  load(type, {});
  ++path_.back();
}

std::shared_ptr<arrow::ArrayData> ArrayLoader::load(const std::shared_ptr<arrow::DataType>& type,
                                                    Extent rows) {
  if (type->id() == arrow::Type::EXTENSION) {
    auto storage = load(static_cast<const arrow::ExtensionType&>(*type).storage_type(), rows);
    storage->type = type;
    return storage;
  }
  if (next_array_ == batch_.message().arrays.size()) throw Damaged("a batch lacks a column");
  const IpcMessage::Array stated = batch_.message().arrays[next_array_++];
  check_within(rows, stated.length);
  // A null or a boolean takes a few bytes once it is converted.
  charge(4 * rows.size);
  if (type->id() == arrow::Type::NA)
    return arrow::ArrayData::Make(type, signed_size(rows.size), {nullptr}, signed_size(rows.size));

  // The buffers begin at a whole byte of the bitmaps, and the array's offset skips the extra rows.
  const uint64_t extra = rows.size > 0 ? rows.offset % 8 : 0;
  const Extent loaded = rows.size > 0 ? Extent{rows.offset - extra, rows.size + extra} : Extent{};
  const bool has_nulls = stated.nulls > 0 && rows.size > 0;
  const auto validity = next_buffer(has_nulls ? bytes_of_rows(loaded, 1) : Extent{});
  auto array =
      arrow::ArrayData::Make(type, signed_size(rows.size), {has_nulls ? validity : nullptr},
                             arrow::kUnknownNullCount, signed_size(extra));
  load_values(*type, loaded, *array);
  return array;
}

void ArrayLoader::load_values(const arrow::DataType& type, Extent rows, arrow::ArrayData& array) {
  using arrow::Type;
  switch (type.id()) {
    case Type::STRING:
    case Type::BINARY:
    case Type::LARGE_STRING:
    case Type::LARGE_BINARY: {
      const Extent text = arrow::is_binary_like(type.id())
                              ? load_offsets<std::int32_t>(rows, array)
                              : load_offsets<std::int64_t>(rows, array);
      return array.buffers.push_back(next_buffer(text));
    }
    case Type::STRING_VIEW:
    case Type::BINARY_VIEW:
      return load_views(rows, array);
    case Type::LIST:
    case Type::MAP:
      return load_children(type, load_offsets<std::int32_t>(rows, array), array);
    case Type::LARGE_LIST:
      return load_children(type, load_offsets<std::int64_t>(rows, array), array);
    case Type::FIXED_SIZE_LIST: {
      const auto width =
          static_cast<uint64_t>(static_cast<const arrow::FixedSizeListType&>(type).list_size());
      return load_children(type, bytes_of_rows(rows, 8 * width), array);
    }
    case Type::STRUCT:
      return load_children(type, rows, array);
    default:
      if (!arrow::is_fixed_width(type.id()))
        throw Damaged("a column has the type " + type.ToString() + ", which ladle does not read");
      array.buffers.push_back(
          next_buffer(bytes_of_rows(rows, static_cast<uint64_t>(type.bit_width()))));
  }
  if (type.id() != Type::DICTIONARY) return;
  if (fields_ == nullptr)
    throw Damaged("a dictionary holds another one, which ladle does not read");
  PARQUET_ASSIGN_OR_THROW(const auto id, fields_->GetFieldId(path_));
  array.dictionary = batch_.dictionary(id);
}

void ArrayLoader::load_children(const arrow::DataType& type, Extent rows, arrow::ArrayData& array) {
  for (path_.push_back(0); path_.back() < type.num_fields(); ++path_.back())
    array.child_data.push_back(load(type.field(path_.back())->type(), rows));
  path_.pop_back();
}

template <class Offset>
Extent ArrayLoader::load_offsets(Extent rows, arrow::ArrayData& array) {
  const Extent stored =
      rows.size > 0 ? bytes_of_rows({rows.offset, rows.size + 1}, 8 * sizeof(Offset)) : Extent{};
  std::shared_ptr<arrow::Buffer>& buffer = array.buffers.emplace_back(next_buffer(stored));
  if (rows.size == 0) {
    buffer = allocate(sizeof(Offset));
    *buffer->mutable_data_as<Offset>() = 0;
    return {};
  }
  const std::span offsets(buffer->mutable_data_as<Offset>(), rows.size + 1);
  const Offset first = offsets.front();
  if (first < 0 || !std::ranges::is_sorted(offsets))
    throw Damaged("the offsets of an array are out of order");
  for (Offset& offset : offsets) offset -= first;
  return {static_cast<uint64_t>(first), static_cast<uint64_t>(offsets.back())};
}

/// A view of over 12 bytes points into one of several buffers. Of each, the range that the views
/// point to is read.
void ArrayLoader::load_views(Extent rows, arrow::ArrayData& array) {
  using View = arrow::BinaryViewType::c_type;
  const IpcMessage& message = batch_.message();
  if (next_view_array_ == message.view_buffers.size() ||
      message.view_buffers[next_view_array_] > message.buffers.size())
    throw Damaged("a batch lacks a buffer");
  const auto stored =
      array.buffers.emplace_back(next_buffer(bytes_of_rows(rows, 8 * sizeof(View))));
  const std::span views(stored->mutable_data_as<View>(), rows.size);
  std::vector<std::pair<uint64_t, uint64_t>> ranges(message.view_buffers[next_view_array_++],
                                                    {UINT64_MAX, 0});
  for (size_t row = 0; View & view : views) {
    const bool is_null =
        array.buffers.front() && !arrow::bit_util::GetBit(array.buffers.front()->data(), row);
    ++row;
    if (is_null) view = {};
    if (view.is_inline()) continue;
    if (view.ref.offset < 0 || static_cast<size_t>(view.ref.buffer_index) >= ranges.size())
      throw Damaged("a string lies outside of its buffers");
    auto& [begin, end] = ranges[static_cast<size_t>(view.ref.buffer_index)];
    begin = std::min(begin, static_cast<uint64_t>(view.ref.offset));
    end = std::max(end, static_cast<uint64_t>(std::int64_t{view.ref.offset} + view.size()));
    charge(static_cast<uint64_t>(view.size()));  // Many views may share one string.
  }
  for (View& view : views) {
    if (!view.is_inline())
      view.ref.offset -=
          static_cast<std::int32_t>(ranges[static_cast<size_t>(view.ref.buffer_index)].first);
  }
  for (const auto& [begin, end] : ranges)
    array.buffers.push_back(next_buffer(begin < end ? Extent{begin, end - begin} : Extent{}));
}

std::shared_ptr<arrow::Buffer> ArrayLoader::next_buffer(Extent range) {
  room_.take(range.size);
  const std::shared_ptr<arrow::Buffer> bytes = batch_.read(next_buffer_++, range);
  batch_.check_memory(bytes_ += range.size);
  return bytes;
}

void ArrayLoader::charge(uint64_t bytes) {
  room_.take(bytes);
  batch_.check_memory(bytes_ += bytes);
}

}  // namespace ladle::parquet
