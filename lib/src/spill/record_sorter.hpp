#pragma once

#include <vector>

#include "spill/record_spool.hpp"
#include "spill/write_behind.hpp"

namespace ladle {

/// Sorts records by uniformly random words, which take the place of their positions; ties stay in
/// the order of arrival. A distribution sort: records are dealt into spools by the leading bits of
/// their words, and each spool is then sorted in memory or dealt again. All its I/O is sequential.
class RecordSorter final : public RecordSink {
 public:
  /// The words agree in their `settled_bits` leading bits.
  RecordSorter(Context& context, uint64_t memory, unsigned settled_bits = 0);

  void write(uint64_t word, std::string_view fragment, bool last) override {
    buckets_[word << settled_bits_ >> (64 - bucket_bits_)].write(word, fragment, last);
  }

  /// Passes all records to `sink` in order.
  void drain(RecordSink& sink) &&;

 private:
  bool fits(const RecordSpool& bucket) const;
  bool is_worth_a_thread(size_t index) const;
  void drain_large(size_t index, RecordSink& sink);

  Context& context_;
  uint64_t memory_;
  unsigned settled_bits_;
  unsigned bucket_bits_;
  std::vector<RecordSpool> buckets_;
  WriteBehind writer_;  // After the buckets, so that it stops before their files close.
};

}  // namespace ladle
