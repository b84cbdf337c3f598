#include "jobs/record_writer.hpp"

#include <cstring>
#include <optional>
#include <string>
#include <utility>

#include "base/buffer.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

/// Gathers bytes into large pieces.
class BufferedWriter : public RecordWriter {
 public:
  void write_header(std::string_view piece) final { write(0, piece, false); }

  void write(uint64_t /*position*/, std::string_view piece, bool /*last*/) final {
    const bool is_large = piece.size() >= 32 * kKiB;  // A call costs less than copying that.
    if (is_large || piece.size() > buffer_.size() - used_) flush();
    if (is_large) return emit(piece);
    used_ += piece.copy(buffer_.data() + used_, piece.size());
  }

  bool restart() final {
    used_ = 0;
    return take_back();
  }

  void finish() override { flush(); }

 private:
  virtual void emit(std::string_view bytes) = 0;
  virtual bool take_back() = 0;

  void flush() {
    if (used_ > 0) emit({buffer_.data(), std::exchange(used_, 0)});
  }

  Buffer buffer_{256 * kKiB};
  size_t used_ = 0;
};

class FileWriter final : public BufferedWriter {
 public:
  FileWriter(const Output::File& target, Context& context) : file_(context.system(), target.path) {}
  FileWriter(const Output::Descriptor& target, Context& context)
      : file_(context.system(), target.number) {}

  OutputFile* file() override { return &file_; }

 private:
  void emit(std::string_view bytes) override { file_.write(bytes); }
  bool take_back() override { return file_.restart(); }

  OutputFile file_;
};

class ByteCallbackWriter final : public BufferedWriter {
 public:
  explicit ByteCallbackWriter(Output::Bytes target) : target_(std::move(target)) {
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

  void write_header(std::string_view piece) override {
    if (target_.on_header) header_ += piece;
  }

  void write(uint64_t /*position*/, std::string_view piece, bool last) override {
    if (!last || !record_.empty()) piece = record_ += piece;
    if (!last) return;
    begin();
    target_.on_record(piece);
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

std::unique_ptr<RecordWriter> RecordWriter::create(const Output& output, Context& context) {
  const Output::Target& target = output.target();
  if (const auto* file = std::get_if<Output::File>(&target)) {
    return std::make_unique<FileWriter>(*file, context);
  }
  if (const auto* descriptor = std::get_if<Output::Descriptor>(&target)) {
    return std::make_unique<FileWriter>(*descriptor, context);
  }
  if (const auto* bytes = std::get_if<Output::Bytes>(&target)) {
    return std::make_unique<ByteCallbackWriter>(*bytes);
  }
  return std::make_unique<RecordCallbackWriter>(std::get<Output::Records>(target));
}

}  // namespace ladle
