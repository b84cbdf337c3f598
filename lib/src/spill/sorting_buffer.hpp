#pragma once

#include <algorithm>
#include <optional>
#include <type_traits>
#include <utility>

#include "base/buffer.hpp"
#include "spill/external_sorter.hpp"
#include "spill/radix_sort.hpp"
#include "spill/vector_sort.hpp"

namespace ladle {

/// Sorts entries that come one by one: in memory if they fit, else on disk.
template <class Entry>
class SortingBuffer {
 public:
  SortingBuffer(Context& context, uint64_t memory)
      : context_(context),
        memory_(memory),
        buffer_(round_up(kIsWide ? memory / 2 : memory, sizeof(Entry))) {}

  bool is_full() const { return size_ == buffer_.as<Entry>().size(); }
  uint64_t pushed() const { return pushed_; }
  bool has_spilled() const { return sorter_.has_value(); }

  void push(const Entry& entry) {
    if (is_full()) spill();
    buffer_.as<Entry>()[size_++] = entry;
    ++pushed_;
  }

  /// The entries in memory. The caller may rearrange them, and drop some from the end with
  /// `shrink`.
  std::span<Entry> held() const { return buffer_.as<Entry>().first(size_); }
  void shrink(size_t size) { size_ = size; }

  void sort_held() {
    if constexpr (kIsWide) {
      if (spare_.size() == 0) spare_ = Buffer(buffer_.size());
      radix_sort(held(), spare_.as<Entry>().first(size_), context_);
    } else {
      vector_sort(held());
    }
  }

  void spill() {
    if (!sorter_) sorter_.emplace(context_);
    sort_held();
    sorter_->append(held());
    sorter_->end_run();
    size_ = 0;
  }

  std::unique_ptr<SortedStream<Entry>> sorted() && {
    if (!sorter_) {
      const std::span<Entry> entries = held();
      sort_held();
      spare_ = {};
      return std::make_unique<Held>(std::move(buffer_), entries);
    }
    spill();
    buffer_ = {};
    spare_ = {};
    return std::move(*sorter_).merge(memory_);
  }

 private:
  /// Wide entries are not sorted in place, so half of the memory is scratch space for the sort.
  static constexpr bool kIsWide = std::is_same_v<Entry, WideEntry>;

  class Held final : public SortedStream<Entry> {
   public:
    Held(Buffer storage, std::span<const Entry> entries)
        : storage_(std::move(storage)), entries_(entries) {}
    std::span<const Entry> next() override {
      const auto batch = entries_.first(std::min(entries_.size(), 16 * kKiB));
      entries_ = entries_.subspan(batch.size());
      return batch;
    }

   private:
    Buffer storage_;
    std::span<const Entry> entries_;
  };

  Context& context_;
  uint64_t memory_;
  Buffer buffer_;
  Buffer spare_;
  size_t size_ = 0;
  uint64_t pushed_ = 0;
  std::optional<ExternalSorter<Entry>> sorter_;
};

}  // namespace ladle
