#include "storage/byte_stream.hpp"

#include <algorithm>
#include <utility>

namespace ladle {

size_t ByteStream::fill(std::span<char> out, std::optional<std::chrono::milliseconds> patience) {
  size_t filled = 0;
  while (filled < out.size() && (filled == 0 || !patience || is_ready(*patience))) {
    const size_t got = read(out.subspan(filled));
    if (got == 0) break;
    filled += got;
  }
  return filled;
}

std::string_view PeekStream::peek(size_t size) {
  while (buffered().size() < size && read_more()) {
  }
  return buffered().substr(0, size);
}

bool PeekStream::can_peek(size_t size, std::chrono::milliseconds patience) {
  while (buffered().size() < size) {
    if (!source_->is_ready(patience)) return false;
    if (!read_more()) break;
  }
  return true;
}

std::string_view PeekStream::peek_some() {
  if (buffered().empty()) read_more();
  return buffered();
}

std::string_view PeekStream::peek_through(char byte, size_t limit, size_t from) {
  while (from < limit && (from < buffered().size() || read_more())) {
    const size_t found = buffered().find(byte, from);
    if (found != std::string_view::npos) return buffered().substr(0, std::min(found + 1, limit));
    from = buffered().size();
  }
  return buffered().substr(0, limit);
}

bool PeekStream::starts_with(std::string_view prefix) {
  while (buffered().size() < prefix.size() && prefix.starts_with(buffered()) && read_more()) {
  }
  return buffered().starts_with(prefix);
}

void PeekStream::skip(uint64_t size) {
  while (size > 0) {
    const size_t count = std::min<uint64_t>(size, peek_some().size());
    if (count == 0) return;
    consumed_ += count;
    position_ += count;
    size -= count;
  }
}

size_t PeekStream::read(std::span<char> out) {
  size_t count = buffered().copy(out.data(), out.size());
  consumed_ += count;
  if (count == 0) count = source_->read(out);
  position_ += count;
  return count;
}

bool PeekStream::read_more() {
  if (impatient_ && std::ranges::count(buffered(), '\n') >= 2 &&
      !source_->is_ready(std::chrono::milliseconds(200))) {
    return false;
  }
  // Read one page first, which is all that most files need. Later reads grow, for long headers.
  const size_t step = std::clamp<uint64_t>(position_ + buffered().size(), kPageSize, 256 * kKiB);
  buffer_.erase(0, std::exchange(consumed_, 0));
  const size_t kept = buffer_.size();
  buffer_.resize(kept + step);
  buffer_.resize(kept + source_->read(std::span(buffer_).subspan(kept)));
  return buffer_.size() > kept;
}

}  // namespace ladle
