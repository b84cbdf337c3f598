#include "random/draws.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "random/philox.hpp"

namespace ladle {
namespace {

constexpr size_t kBlockDraws = 1024;  // 8 KiB stays in the first-level cache.

constexpr uint64_t level_start(uint32_t level) {
  return (uint64_t{1} << level) / 2;
}

/// The mask of the bits that are random in a level's values.
constexpr uint64_t level_mask(uint32_t level) {
  return low_bits(level) / 2;
}

}  // namespace

DrawBatch::DrawBatch(uint64_t seed, uint64_t population, std::vector<Segment> segments)
    : seed_(seed),
      population_(population),
      segments_(std::move(segments)),
      max_draws_(candidates()) {}

uint64_t DrawBatch::candidates() const {
  uint64_t total = 0;
  for (const Segment& segment : segments_) total += segment.count;
  return total;
}

uint64_t DrawBatch::lowest() const {
  return level_start(segments_.front().level);
}

uint64_t DrawBatch::highest() const {
  return std::min(low_bits(segments_.back().level), population_ - 1);
}

DrawBatch DrawBatch::slice(uint64_t first, uint64_t count) const {
  std::vector<Segment> parts;
  for (const Segment& segment : segments_) {
    const uint64_t skipped = std::min(first, segment.count);
    const uint64_t taken = std::min(count, segment.count - skipped);
    if (taken > 0) parts.push_back({segment.level, segment.first + skipped, taken});
    first -= skipped;
    count -= taken;
  }
  return {seed_, population_, std::move(parts)};
}

void DrawBatch::generate(const std::function<void(PositionBatch)>& consume) const {
  alignas(64) std::array<uint64_t, kBlockDraws> buffer;
  for (const auto& [level, first, count] : segments_) {
    const Words words{seed_, Purpose::values, level};
    const bool has_skips = low_bits(level) >= population_;
    for (uint64_t done = 0; done < count;) {
      // Make later blocks start at an even index. An odd start would cost every block a scalar head
      // and tail.
      const size_t room = kBlockDraws - (first + done) % 2;
      const std::span<uint64_t> values(buffer.data(), std::min<uint64_t>(room, count - done));
      words.fill(first + done, values, level_mask(level), level_start(level));
      consume(has_skips ? values.first(keep_below(values, population_)) : values);
      done += values.size();
    }
  }
}

Draws::Draws(uint64_t seed, uint64_t population)
    : seed_(seed),
      population_(population),
      top_level_(static_cast<uint32_t>(std::bit_width(population - 1))) {}

DrawBatch Draws::take(uint64_t count, const std::function<void(uint64_t)>& on_step) {
  constexpr uint64_t kLongestStep = 16 * kMiB;
  const Usage start = used_;
  // Each step takes at most as many candidates as there are draws missing, so it never overshoots.
  for (uint64_t missing = count; missing > 0;) {
    if (on_step) on_step(count - missing);
    const Usage before = used_;
    const uint64_t step = std::min(missing, kLongestStep);
    skip_candidates(step);
    missing -= step;
    if (std::has_single_bit(population_)) continue;
    const DrawBatch::Segment top = segment_since(before, top_level_);
    missing += top.count;
    DrawBatch(seed_, population_, {top}).generate([&](PositionBatch kept) {
      missing -= kept.size();
    });
  }
  taken_ += count;

  std::vector<DrawBatch::Segment> segments;
  for (uint32_t level = 0; level <= top_level_; ++level) {
    const DrawBatch::Segment segment = segment_since(start, level);
    if (segment.count > 0) segments.push_back(segment);
  }
  DrawBatch batch(seed_, population_, std::move(segments));
  batch.max_draws_ = count;
  return batch;
}

uint64_t Draws::next() {
  ++taken_;
  while (true) {
    uint32_t level = top_level_;
    for (; level > 0; --level) {
      const uint64_t coin = used_[level]++;
      if ((Words{seed_, Purpose::coins, level}[coin / 64] >> coin % 64 & 1) != 0) break;
    }
    if (level == 0) {
      ++used_[0];
      return 0;
    }
    const uint64_t word = Words{seed_, Purpose::values, level}[used_[level] - used_[level - 1] - 1];
    const uint64_t value = level_start(level) | (word & level_mask(level));
    if (value < population_) return value;
  }
}

uint64_t Draws::words_used() const {
  uint64_t words = used_[top_level_] - used_[0];
  for (uint32_t level = 1; level <= top_level_; ++level) words += divide_up(used_[level], 64);
  return words;
}

void Draws::skip_candidates(uint64_t count) {
  for (uint32_t level = top_level_; level > 0 && count > 0; --level) {
    const uint64_t fresh = Words{seed_, Purpose::coins, level}.count_ones(used_[level], count);
    used_[level] += count;
    count -= fresh;
  }
  used_[0] += count;
}

DrawBatch::Segment Draws::segment_since(const Usage& before, uint32_t level) const {
  // An element of S(k) is either a value of level k or an element of S(k - 1).
  const auto values_used = [level](const Usage& usage) {
    return usage[level] - (level > 0 ? usage[level - 1] : 0);
  };
  return {level, values_used(before), values_used(used_) - values_used(before)};
}

}  // namespace ladle
