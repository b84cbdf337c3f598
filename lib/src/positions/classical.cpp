#include "positions/classical.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <type_traits>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "ladle/algorithms.hpp"
#include "random/word_reader.hpp"
#include "spill/vector_sort.hpp"

namespace ladle {
namespace {

constexpr uint64_t kStep = 4096;

/// A reservoir's vector may hold twice its size while it grows, and the sorted sample is one more
/// copy.
uint64_t bytes_per_entry(Generator generator) {
  if (generator == Generator::swap) return sizeof(uint64_t);
  if (generator == Generator::cachediff) return 64;
  return generator == Generator::heap ? 48 : 16;
}

Positions sorted_stream(Buffer storage, uint64_t count) {
  const std::span<uint64_t> positions = storage.as<uint64_t>().first(count);
  vector_sort(positions);
  return stream_of({std::move(storage), {positions}});
}

/// Streams from a sampler that gives its positions in order, and so needs no memory.
template <class Sampler>
class InOrder final : public PositionStream {
 public:
  InOrder(const Choice& choice, uint64_t population, Context& context, Effort* effort)
      : sampler_(population, choice.count),
        words_({choice.seed, Purpose::classical}),
        population_(population),
        context_(context),
        effort_(effort) {}

  PositionBatch next() override {
    batch_.clear();
    while (sampler_.remaining() > 0 && batch_.size() < kStep) {
      if constexpr (std::is_same_v<Sampler, VitterSampler>) {
        batch_.push_back(sampler_.next(words_));
      } else {
        if (sampler_.take(words_)) batch_.push_back(position_);
        if (++position_ % kMiB == 0) context_.progress("selecting", position_, population_);
      }
    }
    if (effort_ != nullptr) effort_->words = words_.taken();
    return batch_;
  }

 private:
  Sampler sampler_;
  WordReader words_;
  uint64_t population_;
  Context& context_;
  Effort* effort_;
  uint64_t position_ = 0;
  std::vector<uint64_t> batch_;
};

/// Offers positions to one of the three reservoirs.
class Feeder : public PositionCursor {
 public:
  virtual Positions sample() const = 0;
  virtual uint64_t words() const = 0;
};

template <class Kind>
class FeederOf final : public Feeder {
 public:
  FeederOf(const Choice& choice, Context& context, uint64_t memory)
      : choice_(choice),
        context_(context),
        memory_(memory),
        reservoir_(choice.count),
        words_({choice.seed, Purpose::classical}) {}

  uint64_t words() const override { return words_.taken(); }

  Positions sample() const override {
    Buffer storage(reservoir_.sample().size() * sizeof(uint64_t));
    std::ranges::copy(reservoir_.sample(), storage.as<uint64_t>().begin());
    return sorted_stream(std::move(storage), reservoir_.sample().size());
  }

 private:
  PositionBatch refill(uint64_t limit) override {
    check_classical_memory(choice_, limit, memory_);
    entered_.clear();
    while (entered_.size() < kStep) {
      if constexpr (std::is_same_v<Kind, SkipReservoir<uint64_t>>)
        reservoir_.skip(limit - reservoir_.seen());
      const uint64_t position = reservoir_.seen();
      if (position >= limit) break;
      if (reservoir_.offer(words_, position)) entered_.push_back(position);
      if (position % kMiB == kMiB - 1) context_.progress("drawing", position, limit);
    }
    return entered_;
  }

  Choice choice_;
  Context& context_;
  uint64_t memory_;
  Kind reservoir_;
  WordReader words_;
  std::vector<uint64_t> entered_;
};

std::unique_ptr<Feeder> make_feeder(const Choice& choice, Context& context, uint64_t memory) {
  if (choice.generator == Generator::heap) {
    return std::make_unique<FeederOf<HeapReservoir<uint64_t>>>(choice, context, memory);
  }
  if (choice.generator == Generator::reservoir) {
    return std::make_unique<FeederOf<Reservoir<uint64_t>>>(choice, context, memory);
  }
  return std::make_unique<FeederOf<SkipReservoir<uint64_t>>>(choice, context, memory);
}

Positions by_swaps(const Choice& choice, uint64_t population, uint64_t memory, WordReader& words) {
  check_classical_memory(choice, population, memory);
  if (choice.generator == Generator::swap) {
    Buffer storage(population * sizeof(uint64_t));
    const std::span<uint64_t> all = storage.as<uint64_t>();
    std::iota(all.begin(), all.end(), uint64_t{0});
    partial_shuffle(words, all, choice.count);
    return sorted_stream(std::move(storage), choice.count);
  }
  Buffer storage(choice.count * sizeof(uint64_t));
  SparseShuffle shuffle(population);
  for (uint64_t& position : storage.as<uint64_t>()) position = shuffle.next(words);
  return sorted_stream(std::move(storage), choice.count);
}

}  // namespace

bool is_reservoir(Generator generator) {
  return generator == Generator::heap || generator == Generator::reservoir ||
         generator == Generator::reservoir_skip;
}

bool is_classical(Generator generator) {
  return generator == Generator::swap || generator == Generator::cachediff ||
         generator == Generator::select || generator == Generator::vitter ||
         is_reservoir(generator);
}

void refuse_replacement(Generator generator, bool replace) {
  refuse_both(is_classical(generator), "this --generator", replace, "--replace",
              "it never takes a record twice");
}

void check_classical_memory(const Choice& choice, uint64_t population, uint64_t memory) {
  const Generator generator = choice.generator;
  if (generator == Generator::select || generator == Generator::vitter) return;
  const uint64_t entries =
      generator == Generator::swap ? population : std::min(choice.count, population);
  const uint64_t room = memory / bytes_per_entry(generator);
  if (entries <= room) return;
  throw UsageError(fmt::format(
      "--generator {} would hold {} entries or more in memory, but has room for {}; raise "
      "--memory, or use --generator auto",
      name_of(generator), with_commas(entries), with_commas(room)));
}

Positions classical_positions(const Choice& choice, uint64_t population, Context& context,
                              uint64_t memory, Effort* effort) {
  if (choice.generator == Generator::select) {
    return std::make_unique<InOrder<SelectionSampler>>(choice, population, context, effort);
  }
  if (choice.generator == Generator::vitter) {
    return std::make_unique<InOrder<VitterSampler>>(choice, population, context, effort);
  }
  if (is_reservoir(choice.generator)) {
    const auto feeder = make_feeder(choice, context, memory);
    while (const size_t entered = feeder->peek_below(population).size()) feeder->skip(entered);
    if (effort != nullptr) effort->words = feeder->words();
    return feeder->sample();
  }
  WordReader words({choice.seed, Purpose::classical});
  Positions positions = by_swaps(choice, population, memory, words);
  if (effort != nullptr) effort->words = words.taken();
  return positions;
}

std::unique_ptr<PositionCursor> make_reservoir_cursor(const Choice& choice, Context& context,
                                                      uint64_t memory) {
  return make_feeder(choice, context, memory);
}

}  // namespace ladle
