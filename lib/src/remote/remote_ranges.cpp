#include "remote/remote_ranges.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <deque>

#include "base/mutex.hpp"

namespace ladle::remote {
namespace {

/// The initial size of the read-ahead window. The window grows with the bytes that have been read,
/// so that a reader which stops early wastes little.
constexpr uint64_t kFirstWindow = 4 * kMiB;
constexpr uint64_t kSmallestSegment = 256 * kKiB;
constexpr uint64_t kSegmentsInWindow = 4;

uint64_t segment_size_in(uint64_t window) {
  return std::clamp(std::bit_floor(window / kSegmentsInWindow), kSmallestSegment, kLargestRange);
}

/// The read-ahead window of a reader that goes through an object in order. The reader may use
/// several threads, and may skip some gaps. This class is not thread-safe.
class Window {
 public:
  explicit Window(const Object& object) : object_(object), session_(object.session()) {
    ++session_.readers_ahead();
  }
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;
  ~Window() { --session_.readers_ahead(); }

  /// Moves the window to `read`, and adds the segments that overlap `read` to `found`. Nothing at
  /// or after `limit` is fetched.
  void advance(Extent read, uint64_t limit, Segments& found) {
    const uint64_t share = session_.room_ahead().limit() / session_.readers_ahead();
    const uint64_t size = std::min(share, kFirstWindow + read_bytes_);
    read_bytes_ += read.size;
    // Keep the unread segments that lie a little behind, since a slower thread may still need them.
    std::erase_if(ahead_, [&](const Ahead& ahead) {
      return ahead.unread == 0 || ahead.segment->extent.end() + size / 4 <= read.offset;
    });
    end_ = std::max(end_, read.offset);
    for (const auto& kept : found) {
      if (kept->holds(end_)) end_ = kept->extent.end();
    }
    fill(std::max(read.offset + size, read.end()), size, limit);
    for (Ahead& ahead : ahead_) {
      const Extent& extent = ahead.segment->extent;
      if (extent.end() <= read.offset || extent.offset >= read.end()) continue;
      const uint64_t shared =
          std::min(extent.end(), read.end()) - std::max(extent.offset, read.offset);
      ahead.unread -= std::min(ahead.unread, shared);
      found.push_back(ahead.segment);
    }
  }

 private:
  struct Ahead {
    std::shared_ptr<const Segment> segment;
    uint64_t unread;
  };

  void fill(uint64_t goal, uint64_t window, uint64_t limit) {
    while (end_ < std::min(goal, limit)) {
      const Extent extent{end_, std::min(segment_size_in(window), limit - end_)};
      MemoryQuota::Lease lease = session_.room_ahead().try_take(extent.size);
      if (!lease) return;
      ahead_.push_back({object_.request(extent, std::move(lease)), extent.size});
      end_ = extent.end();
    }
  }

  const Object& object_;
  Session& session_;
  std::deque<Ahead> ahead_;
  uint64_t end_ = 0;
  uint64_t read_bytes_ = 0;
};

/// A group of reads that are in flight together.
class PendingReads {
 public:
  explicit PendingReads(const Object& object) : object_(object) {}

  /// Adds a read. The bytes that are in none of the `segments` are requested immediately.
  void add(uint64_t offset, std::span<char> out, const Segments& segments) {
    while (!out.empty()) {
      std::shared_ptr<const Segment> holder;
      uint64_t size = std::min<uint64_t>(out.size(), kLargestRange);
      for (const auto& segment : segments) {
        if (segment->holds(offset)) holder = segment;
        if (segment->extent.offset > offset) size = std::min(size, segment->extent.offset - offset);
      }
      if (holder) {
        size = std::min(size, holder->extent.end() - offset);
        copies_.push_back({holder, offset, out.first(size)});
      } else {
        requests_.push_back(object_.request(offset, out.first(size)));
      }
      offset += size;
      out = out.subspan(size);
    }
  }

  void finish(const Monitor& monitor) const {
    for (const auto& [segment, offset, out] : copies_) {
      if (segment->arrival) (*segment->arrival)->wait(monitor);
      std::memcpy(out.data(), segment->bytes.data() + (offset - segment->extent.offset),
                  out.size());
    }
    for (const Pending<RangeTransfer>& request : requests_) request->wait(monitor);
  }

 private:
  struct Copy {
    std::shared_ptr<const Segment> segment;
    uint64_t offset;
    std::span<char> out;
  };

  const Object& object_;
  std::vector<Copy> copies_;
  std::vector<Pending<RangeTransfer>> requests_;
};

class RemoteRanges final : public RangeReader {
 public:
  RemoteRanges(std::shared_ptr<Object> object, std::shared_ptr<const Segment> at_hand,
               const Monitor& monitor)
      : object_(std::move(object)),
        at_hand_(std::move(at_hand)),
        monitor_(monitor),
        limit_(size()) {}

  uint64_t size() const override { return object_->identity().size; }

  void expect(Access access) const override {
    const Lock lock(mutex_);
    if (access == Access::random) window_.reset();
    if (access == Access::sequential && !window_) window_.emplace(*object_);
  }

  void expect_end(uint64_t offset) const override {
    const Lock lock(mutex_);
    limit_ = std::min(offset, size());
  }

  void expect_often(Extent extent) const override { object_->keep(extent); }

  void expect_soon(Extent extent) const override {
    const Lock lock(mutex_);
    if (auto segment = object_->prefetch(extent)) prefetched_.push_back(std::move(segment));
  }

  void read(const ReadRequest& request, Meter& meter) const override {
    read_all({&request, 1}, meter);
  }

  void read_all(std::span<const ReadRequest> requests, Meter& meter) const override {
    PendingReads gathering(*object_);
    Segments always = object_->kept();
    if (at_hand_) always.push_back(at_hand_);
    for (const ReadRequest& request : requests) {
      const Extent read{request.offset, request.required};
      if (read.size > size() || read.offset > size() - read.size) {
        throw_changed(object_->name(), "shrank");
      }
      Segments segments = always;
      if (const Lock lock(mutex_); window_) window_->advance(read, limit_, segments);
      gathering.add(read.offset, {request.data, read.size}, segments);
      meter.record(object_->name(), read.offset, read.size);
    }
    gathering.finish(monitor_);
  }

 private:
  std::shared_ptr<Object> object_;
  std::shared_ptr<const Segment> at_hand_;
  const Monitor& monitor_;
  mutable Mutex mutex_;
  mutable uint64_t limit_ LADLE_GUARDED_BY(mutex_);
  mutable std::optional<Window> window_ LADLE_GUARDED_BY(mutex_);
  mutable Segments prefetched_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace

std::unique_ptr<RangeReader> ranges_of(std::shared_ptr<Object> object, Access access,
                                       std::shared_ptr<const Segment> at_hand,
                                       const Monitor& monitor) {
  auto ranges = std::make_unique<RemoteRanges>(std::move(object), std::move(at_hand), monitor);
  ranges->expect(access);
  return ranges;
}

uint64_t usual_range_ahead(Session& session, uint64_t size) {
  return segment_size_in(std::min(session.room_ahead().limit(), kFirstWindow + size / 8));
}

}  // namespace ladle::remote
