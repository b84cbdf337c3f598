#pragma once

#include <cassert>
#include <cstring>
#include <string_view>

#include "base/record_sink.hpp"

// Records that wait in memory or in scratch space are stored as a sequence of frames. Each frame is
// followed by a fragment of a record. A long record takes several frames.

namespace ladle {

struct Frame {
  static constexpr size_t kLongestFragment = 32 * kKiB;
  static constexpr unsigned kSerialBits = 47;

  /// The record's position. In a shuffle, this is the random word that the record is sorted by.
  uint64_t position;
  /// In a shuffle, the number of records that arrived before this one. It breaks ties.
  uint64_t serial : kSerialBits;
  /// The size of the fragment that follows.
  uint64_t size : 16;
  /// Whether the fragment ends its record.
  uint64_t last : 1;

  static Frame of(uint64_t position, uint64_t serial, size_t size, bool last) {
    constexpr uint64_t kSerialMask = low_bits(kSerialBits);
    return {position, serial & kSerialMask, size & 0xFFFF, last};
  }

  static Frame at(const char* bytes) {
    Frame frame;
    std::memcpy(&frame, bytes, sizeof frame);
    return frame;
  }

  std::string_view bytes() const { return {reinterpret_cast<const char*>(this), sizeof *this}; }

  void pass_on(std::string_view fragment, RecordSink& sink) const {
    sink.write(position, fragment, last != 0);
  }
};
static_assert(sizeof(Frame) == 16);

/// Cuts `fragment` into pieces that fit a frame, and calls `store` with each frame and its piece.
template <class Store>
void cut_into_frames(uint64_t position, uint64_t serial, std::string_view fragment, bool last,
                     Store store) {
  do {
    const std::string_view piece = fragment.substr(0, Frame::kLongestFragment);
    fragment.remove_prefix(piece.size());
    store(Frame::of(position, serial, piece.size(), last && fragment.empty()), piece);
  } while (!fragment.empty());
}

/// Calls `visit` with each frame in `frames` and the fragment that follows it.
template <class Visit>
void for_each_frame(std::string_view frames, Visit visit) {
  while (!frames.empty()) {
    const Frame frame = Frame::at(frames.data());
    assert(sizeof frame + frame.size <= frames.size());
    visit(frame, std::string_view(frames.data() + sizeof frame, frame.size));
    frames.remove_prefix(sizeof frame + frame.size);
  }
}

}  // namespace ladle
