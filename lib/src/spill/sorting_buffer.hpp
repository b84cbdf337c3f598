#pragma once

#include <algorithm>
#include <optional>
#include <type_traits>
#include <utility>

#include "base/buffer.hpp"
#include "spill/external_sorter.hpp"

namespace ladle {

void sort_in_memory(std::span<uint64_t> keys);
/// This one takes seconds, and so reports its progress.
void sort_in_memory(std::span<WideKey> keys, Context& context);

/// Sorts keys that come one by one: in memory if they fit, else on disk.
template <class Key>
class SortingBuffer {
 public:
  SortingBuffer(Context& context, uint64_t memory)
      : context_(context), memory_(memory), buffer_(round_up(memory, sizeof(Key))) {}

  bool is_full() const { return size_ == buffer_.as<Key>().size(); }
  uint64_t pushed() const { return pushed_; }
  bool has_spilled() const { return sorter_.has_value(); }

  void push(const Key& key) {
    if (is_full()) spill();
    buffer_.as<Key>()[size_++] = key;
    ++pushed_;
  }

  /// The keys in memory. The caller may rearrange them, and drop some from the end with `shrink`.
  std::span<Key> held() const { return buffer_.as<Key>().first(size_); }
  void shrink(size_t size) { size_ = size; }

  void sort_held() {
    if constexpr (std::is_same_v<Key, WideKey>) {
      sort_in_memory(held(), context_);
    } else {
      sort_in_memory(held());
    }
  }

  void spill() {
    if (!sorter_) sorter_.emplace(context_);
    sort_held();
    sorter_->append(held());
    sorter_->end_run();
    size_ = 0;
  }

  std::unique_ptr<SortedStream<Key>> sorted() && {
    if (!sorter_) {
      const std::span<Key> keys = held();
      sort_held();
      return std::make_unique<Held>(std::move(buffer_), keys);
    }
    spill();
    buffer_ = {};
    return std::move(*sorter_).merge(memory_);
  }

 private:
  class Held final : public SortedStream<Key> {
   public:
    Held(Buffer storage, std::span<const Key> keys) : storage_(std::move(storage)), keys_(keys) {}
    std::span<const Key> next() override {
      const auto batch = keys_.first(std::min(keys_.size(), 16 * kKiB));
      keys_ = keys_.subspan(batch.size());
      return batch;
    }

   private:
    Buffer storage_;
    std::span<const Key> keys_;
  };

  Context& context_;
  uint64_t memory_;
  Buffer buffer_;
  size_t size_ = 0;
  uint64_t pushed_ = 0;
  std::optional<ExternalSorter<Key>> sorter_;
};

}  // namespace ladle
