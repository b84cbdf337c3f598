#include "output/record_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "base/buffer.hpp"
#include "codecs/encoding_chain.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

/// Gathers fragments into large writes.
class BufferedWriter : public RecordWriter {
 public:
  explicit BufferedWriter(size_t size) : buffer_(size) {}

  void write_header(const CommonHeader& header) final {
    header.replay([this](std::string_view fragment) { write(0, fragment, false); });
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool /*last*/) final {
    const bool is_large =
        fragment.size() >= std::min(32 * kKiB, buffer_.size());  // Not worth a copy.
    if (is_large || fragment.size() > buffer_.size() - used_) flush();
    if (is_large) return emit(fragment);
    used_ += fragment.copy(buffer_.data() + used_, fragment.size());
  }

  bool restart() final {
    used_ = 0;
    return take_back();
  }

  void flush() final {
    if (used_ > 0) emit({buffer_.data(), std::exchange(used_, 0)});
  }

  void finish() override { flush(); }

 private:
  virtual void emit(std::string_view bytes) = 0;
  virtual bool take_back() = 0;

  Buffer buffer_;
  size_t used_ = 0;
};

class FileWriter final : public BufferedWriter {
 public:
  FileWriter(const Output::File& target, Context& context, size_t buffer_size, size_t siblings)
      : BufferedWriter(buffer_size),
        file_(context.system(), target.path),
        codec_(codec_of_suffix(target.path)),
        pool_(&context.pool()),
        threads_(context.affordable_threads(context.threads(), 2 * kMiB * siblings)) {
    check_encoder_memory(target.path, context, siblings);
    if (const auto suffix = target.path.extension();
        suffix == ".zip" || suffix == ".lz4" || suffix == ".parquet") {
      context.note_about(file_.name(),
                         "ladle does not write that format; the records are written as they are");
    }
    start_encoding();
  }
  FileWriter(const Output::Descriptor& target, Context& context, size_t buffer_size)
      : BufferedWriter(buffer_size), file_(context.system(), target.number) {}

  void finish() override {
    BufferedWriter::finish();
    if (encoder_) encoder_->finish();
    encoder_.reset();
  }

  OutputFile* file() override { return &file_; }

 private:
  void start_encoding() {
    if (codec_ == nullptr) return;
    encoder_.emplace(*codec_, *pool_, threads_,
                     [this](std::string_view bytes) { file_.write(bytes); });
  }

  void emit(std::string_view bytes) override {
    encoder_ ? encoder_->write(bytes) : file_.write(bytes);
  }

  bool take_back() override {
    start_encoding();
    return file_.restart();
  }

  OutputFile file_;
  const Codec* codec_ = nullptr;
  ThreadPool* pool_ = nullptr;
  unsigned threads_ = 1;
  std::optional<EncodingChain> encoder_;
};

class ByteCallbackWriter final : public BufferedWriter {
 public:
  ByteCallbackWriter(Output::Bytes target, size_t buffer_size)
      : BufferedWriter(buffer_size), target_(std::move(target)) {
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

  void write_header(const CommonHeader& header) override {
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
  std::string header_;
  std::string record_;
  bool begun_ = false;
};

}  // namespace

void check_encoder_memory(const std::filesystem::path& path, const Context& context,
                          size_t siblings) {
  const Codec* codec = codec_of_suffix(path);
  if (codec == nullptr || siblings == 1) return;
  const uint64_t needed = codec->encoder_bytes * siblings;
  if (needed <= context.memory(budget::kCodecs) + budget::kCodecAllowance) return;
  throw UsageError(fmt::format("{} {} outputs need --memory {}M or more", siblings, codec->name,
                               context.mebibytes_for(budget::kCodecs, needed)));
}

std::unique_ptr<RecordWriter> RecordWriter::create(const Output& output, Context& context,
                                                   size_t siblings) {
  const size_t buffer_size = std::clamp<size_t>(4 * kMiB / siblings, 4 * kKiB, 256 * kKiB);
  const Output::Target& target = output.target();
  if (const auto* file = std::get_if<Output::File>(&target)) {
    return std::make_unique<FileWriter>(*file, context, buffer_size, siblings);
  }
  if (const auto* descriptor = std::get_if<Output::Descriptor>(&target)) {
    return std::make_unique<FileWriter>(*descriptor, context, buffer_size);
  }
  if (const auto* bytes = std::get_if<Output::Bytes>(&target)) {
    return std::make_unique<ByteCallbackWriter>(*bytes, buffer_size);
  }
  return std::make_unique<RecordCallbackWriter>(std::get<Output::Records>(target));
}

}  // namespace ladle
