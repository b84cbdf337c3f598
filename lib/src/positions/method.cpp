#include "positions/method.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/vector_target.hpp"
#include "positions/bucket_sort.hpp"
#include "positions/comparison_sort.hpp"
#include "positions/hash_dictionary.hpp"
#include "positions/tree_dictionary.hpp"

namespace ladle {
namespace {

/// The thresholds are the crossovers that bench/generators.cpp measures. The vector sort needs
/// AVX-512 to beat the bucket sort. Half of its work is a single task, which cannot be cancelled.
Generator fastest_for(uint64_t draws, unsigned threads) {
  if (draws < 1024) return Generator::hash;
  return chosen_vector_target() == kAvx512 && threads <= 2 && draws <= 32 * kMiB
             ? Generator::sort
             : Generator::bucket;
}

template <class Dictionary>
SortedRun through(const DrawBatch& batch, const OnStep& on_step) {
  Dictionary dictionary(batch.max_draws(), batch.seed());
  dictionary.insert(batch, on_step);
  return std::move(dictionary).sorted();
}

}  // namespace

std::string_view name_of(Generator generator) {
  constexpr std::array<std::string_view, 12> kNames = {
      "auto",      "hash",   "tree",   "sort", "bucket",    "swap",
      "cachediff", "select", "vitter", "heap", "reservoir", "reservoir-skip"};
  return kNames.at(static_cast<size_t>(generator));
}

Method::Method(Generator generator, uint64_t draws, Context& context, uint64_t memory,
               Repeats repeats)
    : generator_(generator == Generator::automatic ? fastest_for(draws, context.threads())
                                                   : generator),
      context_(&context),
      memory_(memory),
      repeats_(repeats) {
  if (repeats == Repeats::keep && uses_dictionary()) generator_ = Generator::sort;
}

uint64_t Method::capacity() const {
  if (generator_ == Generator::hash) {
    return std::min(memory_ / HashDictionary::kBytesPerPosition, HashDictionary::kMaxCapacity);
  }
  if (generator_ == Generator::tree) return memory_ / TreeDictionary::kBytesPerPosition;
  return (memory_ - budget::generator::kThreadBuffers.of(memory_)) / sizeof(uint64_t);
}

SortedRun Method::sorted(const DrawBatch& batch, const OnStep& on_step) const {
  if (generator_ == Generator::hash) return through<HashDictionary>(batch, on_step);
  if (generator_ == Generator::tree) return through<TreeDictionary>(batch, on_step);
  const uint64_t bytes_per_thread = 256 * kKiB + batch.max_draws() / 128;
  const unsigned threads = context_->affordable_threads(context_->threads(), bytes_per_thread);
  return generator_ == Generator::sort
             ? comparison_sort(batch, repeats_, context_->pool(), threads)
             : bucket_sort(batch, repeats_, context_->pool(), threads, on_step);
}

}  // namespace ladle
