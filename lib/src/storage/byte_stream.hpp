#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/units.hpp"

namespace ladle {

using ByteConsumer = std::function<void(std::string_view)>;

/// Bytes that are read once, from first to last.
class ByteStream {
 public:
  virtual ~ByteStream() = default;

  /// Reads at least one byte, or returns 0 at the end. `out` must not be empty.
  virtual size_t read(std::span<char> out) = 0;

  /// Makes a read that is waiting on another thread give up.
  virtual void interrupt() {}

  /// Whether a read would return within that time, as far as the stream can tell.
  virtual bool is_ready(std::chrono::milliseconds /*within*/) { return true; }

  /// Reads until `out` is full or the stream ends. With `patience`, it also stops if it has some
  /// bytes and no more arrive for that long.
  size_t fill(std::span<char> out, std::optional<std::chrono::milliseconds> patience = {});
};

/// A stream whose next bytes can be looked at before they are read.
class PeekStream final : public ByteStream {
 public:
  explicit PeekStream(std::unique_ptr<ByteStream> source) : source_(std::move(source)) {}

  /// Returns the next `size` bytes, or all that are left. They are valid until the next call.
  std::string_view peek(size_t size);
  /// Buffers bytes until `peek(size)` would not have to wait. Returns false if the source sends
  /// nothing for `patience` before then.
  bool can_peek(size_t size, std::chrono::milliseconds patience);
  /// The bytes that have been read ahead and not yet consumed.
  std::string_view buffered() const { return std::string_view(buffer_).substr(consumed_); }
  /// Returns the buffered bytes, and reads some first if there are none. The result is empty only
  /// at the end, and is valid until the next call.
  std::string_view peek_some();
  /// Returns the bytes up to and including the first `byte` at or after offset `from`, but at most
  /// `limit` bytes. It waits for no further bytes, and the result does not depend on how the bytes
  /// arrive.
  std::string_view peek_through(char byte, size_t limit, size_t from = 0);
  /// Waits only for as many bytes as it needs to decide.
  bool starts_with(std::string_view prefix);

  /// While set, a peek gives up once two lines have arrived and the source is idle for a moment.
  void set_impatient(bool impatient) { impatient_ = impatient; }

  void skip(uint64_t size);
  uint64_t position() const { return position_; }

  size_t read(std::span<char> out) override;
  void interrupt() override { source_->interrupt(); }
  bool is_ready(std::chrono::milliseconds within) override {
    return !buffered().empty() || source_->is_ready(within);
  }

 private:
  bool read_more();

  std::unique_ptr<ByteStream> source_;
  std::string buffer_;
  bool impatient_ = false;
  size_t consumed_ = 0;
  uint64_t position_ = 0;
};

}  // namespace ladle
