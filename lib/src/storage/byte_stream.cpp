#include "storage/byte_stream.hpp"

#include <fcntl.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>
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

FileStream::FileStream(File file, uint64_t size, Meter& meter)
    : file_(std::move(file)), size_(size), meter_(meter) {}

size_t FileStream::read(std::span<char> out) {
  if (!file_.is_direct()) {
    const size_t count = std::min<uint64_t>(out.size(), size_ - offset_);
    file_.read_at(offset_, out.first(count), meter_);
    offset_ += count;
    return count;
  }
  if (unread_.empty()) {
    if (aligned_.size() == 0) aligned_ = Buffer(kMiB);
    const size_t count = std::min<uint64_t>(aligned_.size(), size_ - offset_);
    file_.read({offset_, aligned_.data(), round_up(count, kPageSize), count}, meter_);
    offset_ += count;
    unread_ = {aligned_.data(), count};
  }
  const size_t count = unread_.copy(out.data(), out.size());
  unread_.remove_prefix(count);
  return count;
}

PipeStream::PipeStream(File file, Context& context, std::atomic<uint64_t>& offset)
    : file_(std::move(file)), context_(context), offset_(offset) {
  // At the default 64 KiB, writer and reader spend their time waking each other.
  fcntl(file_.descriptor(), F_SETPIPE_SZ, static_cast<int>(kMiB));
}

size_t PipeStream::read(std::span<char> out) {
  while (!ended_) {
    wait_for_data();
    const ssize_t got = file_.system().read(file_.descriptor(), out.data(), out.size());
    if (got > 0) {
      const auto size = static_cast<size_t>(got);
      context_.ledger().scan.record_sequel(offset_, size);
      offset_ += size;
      return size;
    }
    ended_ = got == 0;  // Remembered, since a terminal would wait for a second end.
    if (got < 0 && errno != EINTR && errno != EAGAIN) throw_io_error(file_.name(), "read", errno);
  }
  return 0;
}

bool PipeStream::is_ready(std::chrono::milliseconds within) {
  pollfd readable{file_.descriptor(), POLLIN, 0};
  return ended_ || ::poll(&readable, 1, static_cast<int>(within.count())) > 0;
}

void PipeStream::wait_for_data() {
  while (!interrupted_) {
    if (is_ready(std::chrono::milliseconds(50))) return;
    context_.progress("reading", offset_, 0);
  }
  throw_io_error(file_.name(), "read", ECANCELED);
}

std::string_view PeekStream::peek(size_t size) {
  while (buffered().size() < size && read_more()) {
  }
  return buffered().substr(0, size);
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
  // One page first, which is all that most files need; then more, for long headers.
  const size_t step = std::clamp<uint64_t>(position_ + buffered().size(), kPageSize, 256 * kKiB);
  buffer_.erase(0, std::exchange(consumed_, 0));
  const size_t kept = buffer_.size();
  buffer_.resize(kept + step);
  buffer_.resize(kept + source_->read(std::span(buffer_).subspan(kept)));
  return buffer_.size() > kept;
}

}  // namespace ladle
