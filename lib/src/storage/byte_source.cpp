#include "storage/byte_source.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <set>
#include <utility>

#include "base/buffer.hpp"
#include "ladle/ladle.hpp"

namespace ladle {

namespace {

class RangeStream final : public ByteStream {
 public:
  RangeStream(std::unique_ptr<RangeReader> ranges, uint64_t size, Meter& meter)
      : ranges_(std::move(ranges)), size_(size), meter_(meter) {}

  size_t read(std::span<char> out) override {
    if (ranges_->alignment() == 1) return read_next(out);
    if (unread_.empty()) {
      if (aligned_.size() == 0) aligned_ = Buffer(kMiB);
      unread_ = {aligned_.data(), read_next(aligned_.as<char>())};
    }
    const size_t count = unread_.copy(out.data(), out.size());
    unread_.remove_prefix(count);
    return count;
  }

 private:
  size_t read_next(std::span<char> out) {
    const size_t count = std::min<uint64_t>(out.size(), size_ - offset_);
    ranges_->read({offset_, out.data(), round_up(count, ranges_->alignment()), count}, meter_);
    offset_ += count;
    return count;
  }

  std::unique_ptr<RangeReader> ranges_;
  uint64_t size_;
  Meter& meter_;
  uint64_t offset_ = 0;
  Buffer aligned_;
  std::string_view unread_;
};

}  // namespace

std::unique_ptr<ByteStream> ByteSource::open_stream(Access access, Meter& meter, Context& context) {
  const Reads reads = access == Access::sequential ? Reads::whole_pages : Reads::any;
  return stream_through(open_ranges(access, reads, context), size(), meter);
}

void ByteSource::throw_changed(std::string_view change) const {
  ladle::throw_changed(name_, change);
}

void throw_changed(std::string_view name, std::string_view change) {
  throw InputError(fmt::format("{}: it {} while it was read; run again", name, change));
}

std::unique_ptr<ByteStream> stream_through(std::unique_ptr<RangeReader> ranges, uint64_t size,
                                           Meter& meter) {
  return std::make_unique<RangeStream>(std::move(ranges), size, meter);
}

std::vector<Extent> pages_of_fingerprint(uint64_t size) {
  std::vector<Extent> pages;
  if (size == 0) return pages;
  for (const uint64_t offset :
       std::set<uint64_t>{0, round_down(size / 2, kPageSize), round_down(size - 1, kPageSize)}) {
    pages.push_back({offset, std::min<uint64_t>(kPageSize, size - offset)});
  }
  return pages;
}

uint64_t fingerprint_of(const RangeReader& ranges, uint64_t size, Meter& meter) {
  const Buffer page(kPageSize);
  uint64_t hash = 0;
  for (const auto [offset, count] : pages_of_fingerprint(size)) {
    ranges.read({offset, page.data(), kPageSize, count}, meter);
    hash = XXH3_64bits_withSeed(page.data(), count, hash);
  }
  return hash;
}

}  // namespace ladle
