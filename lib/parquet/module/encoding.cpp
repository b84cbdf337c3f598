#include "encoding.hpp"

#include <arrow/io/interfaces.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/column_writer.h>
#include <parquet/file_writer.h>

#include "file_output.hpp"

namespace ladle::parquet {
namespace {

using arrow_parquet::ParquetFileWriter;

class LeafWriter {
 public:
  virtual ~LeafWriter() = default;
  virtual void write(const Entries& entries) = 0;
};

template <class Type>
class TypedLeafWriter final : public LeafWriter {
 public:
  explicit TypedLeafWriter(arrow_parquet::ColumnWriter& writer)
      : writer_(static_cast<arrow_parquet::TypedColumnWriter<Type>&>(writer)) {}

  void write(const Entries& entries) override {
    writer_.WriteBatch(static_cast<std::int64_t>(entries.count), entries.definitions.data(),
                       entries.repetitions.data(), values_of(entries));
  }

 private:
  using Value = typename Type::c_type;
  static constexpr bool kVaries = std::is_same_v<Value, arrow_parquet::ByteArray>;
  static constexpr bool kIsPointer =
      kVaries || std::is_same_v<Value, arrow_parquet::FixedLenByteArray>;

  const Value* values_of(const Entries& entries) {
    if constexpr (!kIsPointer) {
      return reinterpret_cast<const Value*>(entries.fixed.data());
    } else if constexpr (kVaries) {
      pointers_.assign(entries.varying.begin(), entries.varying.end());
      return pointers_.data();
    } else {
      const auto width = static_cast<size_t>(writer_.descr()->type_length());
      pointers_.clear();
      for (size_t at = 0; at < entries.fixed.size(); at += width) {
        pointers_.emplace_back(reinterpret_cast<const uint8_t*>(entries.fixed.data() + at));
      }
      return pointers_.data();
    }
  }

  arrow_parquet::TypedColumnWriter<Type>& writer_;
  std::vector<Value> pointers_;
};

class ArrowGroupEncoder final : public GroupEncoder {
 public:
  ArrowGroupEncoder(const Root& root, std::span<const std::unique_ptr<Categories>> categories)
      : categories_(categories),
        file_(ParquetFileWriter::Open(stream_, root, writer_properties())),
        group_(file_->AppendRowGroup()) {}

  void begin_leaf() override {
    translating([this] {
      arrow_parquet::ColumnWriter& writer = *group_->NextColumn();
      leaf_ = make_for_type<LeafWriter, TypedLeafWriter>(writer.type(), writer);
      leaf_categories_ = categories_[static_cast<size_t>(group_->current_column())].get();
      if (leaf_categories_ != nullptr) leaf_categories_->begin(writer);
    });
  }

  void write(const Entries& entries) override {
    if (leaf_categories_ != nullptr) leaf_categories_->add(entries.varying);
    translating([&] { leaf_->write(entries); });
  }

  std::string finish() override {
    translating([this] { file_->Close(); });
    return std::move(stream_->bytes);
  }

 private:
  std::span<const std::unique_ptr<Categories>> categories_;
  Categories* leaf_categories_ = nullptr;
  std::shared_ptr<StringStream> stream_ = std::make_shared<StringStream>();
  std::unique_ptr<ParquetFileWriter> file_;
  arrow_parquet::RowGroupWriter* group_;
  std::unique_ptr<LeafWriter> leaf_;
};

}  // namespace

std::unique_ptr<GroupEncoder> begin_group(const Root& root,
                                          std::span<const std::unique_ptr<Categories>> categories) {
  return std::make_unique<ArrowGroupEncoder>(root, categories);
}

std::string empty_file(const Root& root, const KeyValues& metadata) {
  const auto pairs = std::make_shared<arrow::KeyValueMetadata>();
  for (const auto& [key, value] : metadata) pairs->Append(key, value);
  const auto stream = std::make_shared<StringStream>();
  ParquetFileWriter::Open(stream, root, writer_properties(), metadata.empty() ? nullptr : pairs)
      ->Close();
  return std::move(stream->bytes);
}

}  // namespace ladle::parquet
