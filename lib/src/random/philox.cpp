#include "random/philox.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "random/philox.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "base/vector_dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE || HWY_ARCH_ARM_A64

size_t fill_blocks(const Words& /*words*/, uint64_t /*block*/, std::span<uint64_t> /*out*/,
                   uint64_t /*keep*/, uint64_t /*set*/) {
  return 0;
}

size_t mix_blocks(std::span<const uint64_t> /*lows*/, std::span<uint64_t> /*highs*/,
                  uint64_t /*key*/) {
  return 0;
}

#else

using Wide = hn::ScalableTag<uint64_t>;
using Vector = hn::Vec<Wide>;

/// Each 64-bit lane holds one 32-bit Philox word. The multiplication ignores a lane's upper half,
/// so nothing is masked until the end.
struct Chain {
  Vector a, b, c, d;
};

constexpr size_t kChains = 4;   // Independent chains hide the multiplier's latency.
using Chains = Chain[kChains];  // NOLINT(modernize-avoid-c-arrays): std::array lacks the target

HWY_INLINE void run_rounds(Chains& chains, uint64_t key) {
  const hn::ScalableTag<uint32_t> narrow;
  const auto multiplier0 = hn::Set(narrow, kPhiloxMultipliers[0]);
  const auto multiplier1 = hn::Set(narrow, kPhiloxMultipliers[1]);
  HWY_UNROLL(10)
  for (uint64_t round = 0; round < kPhiloxRounds; ++round) {
    const Vector key0 = hn::Set(Wide(), key + round * kPhiloxKeySteps[0]);
    const Vector key1 = hn::Set(Wide(), (key >> 32) + round * kPhiloxKeySteps[1]);
    HWY_UNROLL(4)
    for (auto& [a, b, c, d] : chains) {
      const Vector p = hn::MulEven(hn::BitCast(narrow, a), multiplier0);
      const Vector q = hn::MulEven(hn::BitCast(narrow, c), multiplier1);
      a = hn::Xor(hn::ShiftRight<32>(q), hn::Xor(b, key0));
      c = hn::Xor(hn::ShiftRight<32>(p), hn::Xor(d, key1));
      b = q;
      d = p;
    }
  }
}

HWY_INLINE Vector join_halves(Vector low, Vector high) {
  return hn::OrAnd(hn::ShiftLeft<32>(high), low, hn::Set(Wide(), low_bits(32)));
}

/// Fills as much of `out` as whole vectors cover, and returns how many words that is.
size_t fill_blocks(const Words& words, uint64_t block, std::span<uint64_t> out, uint64_t keep,
                   uint64_t set) {
  const Wide wide;
  const size_t lanes = hn::Lanes(wide);
  const Vector kept = hn::Set(wide, keep);
  const Vector added = hn::Set(wide, set);

  size_t done = 0;
  for (; done + 2 * lanes * kChains <= out.size(); done += 2 * lanes * kChains) {
    Chains chains;
    for (auto& [a, b, c, d] : chains) {
      a = hn::Add(hn::Iota(wide, 0), hn::Set(wide, block));
      b = hn::ShiftRight<32>(a);
      c = hn::Set(wide, words.level);
      d = hn::Set(wide, static_cast<uint32_t>(words.purpose));
      block += lanes;
    }
    run_rounds(chains, words.seed);
    uint64_t* target = out.data() + done;
    for (const auto& [a, b, c, d] : chains) {
      hn::StoreInterleaved2(hn::OrAnd(added, join_halves(a, b), kept),
                            hn::OrAnd(added, join_halves(c, d), kept), wide, target);
      target += 2 * lanes;
    }
  }
  return done;
}

/// Does as much of `mix_all` as whole vectors cover, and returns how many words that is.
size_t mix_blocks(std::span<const uint64_t> lows, std::span<uint64_t> highs, uint64_t key) {
  const Wide wide;
  const size_t lanes = hn::Lanes(wide);
  size_t done = 0;
  while (done + lanes * kChains <= highs.size()) {
    Chains chains;
    for (size_t next = done; auto& [a, b, c, d] : chains) {
      a = hn::LoadU(wide, &lows[next]);
      b = hn::ShiftRight<32>(a);
      c = hn::LoadU(wide, &highs[next]);
      d = hn::ShiftRight<32>(c);
      next += lanes;
    }
    run_rounds(chains, key);
    for (const Chain& chain : chains) {
      hn::StoreU(join_halves(chain.a, chain.b), wide, &highs[done]);
      done += lanes;
    }
  }
  return done;
}

#endif

size_t compress_below(std::span<uint64_t> values, uint64_t limit) {
  size_t kept = 0;
  size_t done = 0;
#if HWY_TARGET <= HWY_AVX2
  const hn::ScalableTag<uint64_t> tag;
  for (; done + hn::Lanes(tag) <= values.size(); done += hn::Lanes(tag)) {
    const auto loaded = hn::LoadU(tag, &values[done]);
    const auto below = hn::Lt(loaded, hn::Set(tag, limit));
    hn::StoreU(hn::Compress(loaded, below), tag, &values[kept]);
    kept += hn::CountTrue(tag, below);
  }
#endif
  for (const uint64_t value : values.subspan(done)) {
    values[kept] = value;
    kept += value < limit ? 1 : 0;
  }
  return kept;
}

uint64_t count_set_bits(std::span<const uint64_t> words) {
  uint64_t ones = 0;
  for (const uint64_t word : words) ones += hwy::PopCount(word);
  return ones;
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {

size_t keep_below(std::span<uint64_t> values, uint64_t limit) {
  return LADLE_DISPATCH(compress_below)(values, limit);
}

void mix_all(std::span<const uint64_t> lows, std::span<uint64_t> highs, uint64_t key) {
  size_t done = LADLE_DISPATCH(mix_blocks)(lows, highs, key);
  for (; done < highs.size(); ++done) highs[done] = mix(lows[done], highs[done], key);
}

void Words::fill(uint64_t first, std::span<uint64_t> out, uint64_t keep, uint64_t set) const {
  if (out.empty()) return;
  size_t done = first % 2;  // Vectors start at a block's first word.
  if (done == 1) out[0] = ((*this)[first] & keep) | set;
  done += LADLE_DISPATCH(fill_blocks)(*this, (first + 1) / 2, out.subspan(done), keep, set);
  for (; done < out.size(); ++done) out[done] = ((*this)[first + done] & keep) | set;
}

uint64_t Words::count_ones(uint64_t first, uint64_t count) const {
  const uint64_t end = first + count;
  std::array<uint64_t, 512> buffer;
  uint64_t ones = 0;
  while (first < end) {
    const uint64_t word = first / 64;
    const std::span<uint64_t> words(buffer.data(),
                                    std::min<uint64_t>(buffer.size(), divide_up(end, 64) - word));
    fill(word, words);
    words.front() &= ~low_bits(first % 64);
    words.back() &= low_bits(end - (word + words.size() - 1) * 64);
    ones += LADLE_DISPATCH(count_set_bits)(words);
    first = (word + words.size()) * 64;
  }
  return ones;
}

}  // namespace ladle
#endif
