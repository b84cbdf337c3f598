#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "base/buffer.hpp"
#include "io/context.hpp"

namespace ladle {

/// Bytes that are read once, from first to last.
class ByteStream {
 public:
  virtual ~ByteStream() = default;

  /// Reads at least one byte, or none at the end. `out` is not empty.
  virtual size_t read(std::span<char> out) = 0;

  /// Makes a read that is waiting on another thread give up.
  virtual void interrupt() {}

  /// Reads until `out` is full or the stream ends.
  size_t fill(std::span<char> out);
};

/// The first `size` bytes of a file that can seek.
class FileStream final : public ByteStream {
 public:
  FileStream(File file, uint64_t size, Meter& meter);

  size_t read(std::span<char> out) override;

 private:
  File file_;
  uint64_t size_;
  Meter& meter_;
  uint64_t offset_ = 0;
  Buffer aligned_;  // For direct I/O.
  std::string_view unread_;
};

/// A pipe, a terminal or anything else that is read until it says that it has ended.
class PipeStream final : public ByteStream {
 public:
  /// Counts the bytes that it reads in `offset`.
  PipeStream(File file, Context& context, std::atomic<uint64_t>& offset);

  size_t read(std::span<char> out) override;
  void interrupt() override { interrupted_ = true; }

 private:
  void wait_for_data() const;

  File file_;
  Context& context_;
  std::atomic<uint64_t>& offset_;
  bool ended_ = false;
  std::atomic<bool> interrupted_ = false;
};

/// A stream whose next bytes can be looked at before they are read.
class PeekStream final : public ByteStream {
 public:
  explicit PeekStream(std::unique_ptr<ByteStream> source) : source_(std::move(source)) {}

  /// The next `size` bytes, or all that are left. Valid until the next call.
  std::string_view peek(size_t size);
  /// Whatever has arrived; empty only at the end. Valid until the next call.
  std::string_view peek_some();
  /// Everything through the `count`-th `byte`, but at most `limit` bytes. It waits for no more than
  /// that, and its result does not depend on how the bytes arrive.
  std::string_view peek_through(char byte, size_t count, size_t limit);

  void skip(uint64_t size);
  uint64_t position() const { return position_; }

  size_t read(std::span<char> out) override;
  void interrupt() override { source_->interrupt(); }

 private:
  std::string_view buffered() const { return std::string_view(buffer_).substr(consumed_); }
  bool read_more();

  std::unique_ptr<ByteStream> source_;
  std::string buffer_;
  size_t consumed_ = 0;
  uint64_t position_ = 0;
};

}  // namespace ladle
