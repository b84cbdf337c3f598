#include "spill/record_spool.hpp"

#include <algorithm>
#include <cstring>

namespace ladle {
namespace {

/// Precedes each piece.
struct [[gnu::packed]] Frame {
  uint64_t position;
  uint32_t size : 31;
  uint32_t last : 1;
};

constexpr size_t kLongestPiece = 64 * kKiB;

}  // namespace

void RecordSpool::write(uint64_t position, std::string_view piece, bool last) {
  do {
    const std::string_view part = piece.substr(0, kLongestPiece);
    piece.remove_prefix(part.size());
    const Frame frame{position, static_cast<uint32_t>(part.size()) & 0x7FFFFFFF,
                      last && piece.empty()};
    spool_.append({reinterpret_cast<const char*>(&frame), sizeof frame});
    spool_.append(part);
  } while (!piece.empty());
  records_ += last ? 1 : 0;
}

void RecordSpool::replay(RecordSink& sink) const {
  const Buffer buffer(std::min<uint64_t>(spool_.size(), Spool::kSegmentBytes));
  size_t held = 0;
  for (uint64_t offset = 0; offset < spool_.size();) {
    const size_t count = std::min<uint64_t>(buffer.size() - held, spool_.size() - offset);
    spool_.read_at(offset, {buffer.data() + held, count});
    offset += count;
    std::string_view bytes(buffer.data(), held + count);
    for (Frame frame{}; bytes.size() >= sizeof frame;) {
      std::memcpy(&frame, bytes.data(), sizeof frame);
      if (bytes.size() < sizeof frame + frame.size) break;
      sink.write(frame.position, bytes.substr(sizeof frame, frame.size), frame.last != 0);
      bytes.remove_prefix(sizeof frame + frame.size);
    }
    std::memmove(buffer.data(), bytes.data(), held = bytes.size());
  }
}

}  // namespace ladle
