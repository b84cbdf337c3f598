#include "output/record_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "base/buffer.hpp"
#include "codecs/encoding_chain.hpp"
#include "ladle/ladle.hpp"
#include "output/output_names.hpp"
#include "storage/local/output_file.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

/// Copies records into one buffer, and writes the buffer as one fragment.
class GatheringBatch final : public SinkBatch {
 public:
  explicit GatheringBatch(RecordSink& writer) : writer_(writer) {}

  void take(std::span<const Record> records) override { gather(records, bytes_); }

  void end() override {
    writer_.write(0, bytes_.view(), true);
    bytes_.clear();
  }

 private:
  RecordSink& writer_;
  GrowingBytes bytes_;
};

/// Gathers fragments into large writes. Compresses them if the file name or the format requires it.
class BufferedWriter : public RecordWriter {
 public:
  BufferedWriter(Context& context, size_t siblings)
      : context_(context),
        siblings_(siblings),
        buffer_(std::clamp<size_t>(4 * kMiB / siblings, 4 * kKiB, 256 * kKiB)) {}

  void write_header(const CommonHeader& header) override {
    const Codec* codec = codec_of_output(destination().path, *header.layout().format);
    if (codec != nullptr && codec != codec_) compress_with(*codec);
    header.replay([this](std::string_view fragment) { write(0, fragment, false); });
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool /*last*/) final {
    const bool is_large =
        fragment.size() >= std::min(16 * kKiB, buffer_.size());  // Too large to be worth copying.
    if (is_large || fragment.size() > buffer_.size() - used_) flush();
    if (is_large) return encode(fragment);
    used_ += fragment.copy(buffer_.data() + used_, fragment.size());
  }

  std::unique_ptr<SinkBatch> make_batch() final { return std::make_unique<GatheringBatch>(*this); }
  bool takes_bytes() const final { return true; }

  bool restart() final {
    used_ = 0;
    if (codec_ != nullptr) compress_with(*codec_);
    return take_back();
  }

  void flush() final {
    if (used_ > 0) encode({buffer_.data(), std::exchange(used_, 0)});
  }

  void finish() final {
    flush();
    if (encoder_) encoder_->finish();
    encoder_.reset();
  }

 protected:
  void compress_with(const Codec& codec) {
    check_encoder_memory(codec, context_, siblings_);
    if (codec_ == nullptr && siblings_ * context_.parts() > 1)
      context_.reserve_for_encoder(codec.encoder_bytes);
    codec_ = &codec;
    encoder_.emplace(codec, context_.pool(),
                     context_.affordable_threads(context_.threads(), 2 * kMiB * siblings_),
                     [this](std::string_view bytes) { emit(bytes); });
  }

 private:
  virtual void emit(std::string_view bytes) = 0;
  virtual bool take_back() = 0;

  void encode(std::string_view bytes) { encoder_ ? encoder_->write(bytes) : emit(bytes); }

  Context& context_;
  size_t siblings_;
  Buffer buffer_;
  size_t used_ = 0;
  const Codec* codec_ = nullptr;
  std::optional<EncodingChain> encoder_;
};

class FileWriter final : public BufferedWriter {
 public:
  FileWriter(const Output::File& target, Context& context, size_t siblings,
             const SinkFactory& make_sink)
      : BufferedWriter(context, siblings), path_(target.path), file_(make_sink(path_, context)) {
    if (const Codec* codec = codec_to_write(path_)) compress_with(*codec);
  }
  FileWriter(const Output::Descriptor& target, Context& context, size_t siblings)
      : BufferedWriter(context, siblings),
        file_(std::make_unique<OutputFile>(context.system(), target.number)) {}

  void write_header(const CommonHeader& header) override {
    check_output_name(path_, header);
    BufferedWriter::write_header(header);
  }

  Destination destination() const override { return {path_}; }
  std::vector<ByteSink*> files() override { return {file_.get()}; }

 private:
  void emit(std::string_view bytes) override { file_->write(bytes); }
  bool take_back() override { return file_->restart(); }

  std::filesystem::path path_;
  std::unique_ptr<ByteSink> file_;
};

class ByteCallbackWriter final : public BufferedWriter {
 public:
  ByteCallbackWriter(Output::Bytes target, Context& context, size_t siblings)
      : BufferedWriter(context, siblings), target_(std::move(target)) {
    if (!target_.on_bytes) throw UsageError("the output has no function for its bytes");
  }

 private:
  void emit(std::string_view bytes) override {
    called_ = true;
    target_.on_bytes(bytes);
  }
  bool take_back() override { return !called_; }

  Output::Bytes target_;
  bool called_ = false;
};

class RecordCallbackWriter final : public RecordWriter {
 public:
  explicit RecordCallbackWriter(Output::Records target) : target_(std::move(target)) {
    if (!target_.on_record) throw UsageError("the output has no function for its records");
  }

  void watch_header(const HeaderVisitor& visit) override { visit_header_ = visit; }

  void write_header(const CommonHeader& header) override {
    if (visit_header_) visit_header_(header);
    if (target_.on_header)
      header.replay([this](std::string_view fragment) { header_ += fragment; });
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    if (!last || !record_.empty()) fragment = record_ += fragment;
    if (!last) return;
    begin();
    target_.on_record(fragment);
    record_.clear();
  }

  bool restart() override {
    header_.clear();
    record_.clear();
    return !begun_;
  }

  void finish() override { begin(); }

 private:
  void begin() {
    if (!std::exchange(begun_, true) && !header_.empty()) target_.on_header(header_);
  }

  Output::Records target_;
  HeaderVisitor visit_header_;
  std::string header_;
  std::string record_;
  bool begun_ = false;
};

}  // namespace

void gather(std::span<const Record> records, GrowingBytes& bytes) {
  // Prefetch, because after a shuffle the records are scattered in memory.
  constexpr size_t kLookAhead = 16;
  for (size_t i = 0; i < records.size(); ++i) {
    const char* const soon = records[std::min(i + kLookAhead, records.size() - 1)].bytes.data();
    for (const size_t line : {0U, 64U, 128U}) __builtin_prefetch(soon + line);
    bytes.append(records[i].bytes);
  }
}

void check_encoder_memory(const Codec& codec, const Context& context, size_t siblings) {
  const size_t outputs = siblings * context.parts();
  if (outputs == 1) return;
  const uint64_t needed = codec.encoder_bytes * siblings;
  if (needed <= context.codec_memory()) return;
  throw UsageError(fmt::format("{} {} outputs need --memory {}M or more", outputs, codec.name,
                               context.mebibytes_for(budget::kCodecs, needed)));
}

std::unique_ptr<RecordWriter> RecordWriter::create(const Output& output, Context& context,
                                                   size_t siblings, const SinkFactory& make_sink) {
  const Output::Target& target = output.target();
  if (const auto* file = std::get_if<Output::File>(&target)) {
    return std::make_unique<FileWriter>(*file, context, siblings, make_sink);
  }
  if (const auto* descriptor = std::get_if<Output::Descriptor>(&target)) {
    return std::make_unique<FileWriter>(*descriptor, context, siblings);
  }
  if (const auto* bytes = std::get_if<Output::Bytes>(&target)) {
    return std::make_unique<ByteCallbackWriter>(*bytes, context, siblings);
  }
  return std::make_unique<RecordCallbackWriter>(std::get<Output::Records>(target));
}

}  // namespace ladle
