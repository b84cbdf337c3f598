#pragma once

#include <atomic>
#include <functional>

#include "base/record_sink.hpp"
#include "base/sorted_stream.hpp"
#include "spill/frame.hpp"
#include "spill/spool.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Holds the records that may still be chosen, in input order, while a first pass finds out which
/// records are chosen. The selector then takes its sample from the store, and needs no second pass
/// over the input.
class CandidateStore final : public RecordSink {
 public:
  /// What happens when the candidates outgrow their memory.
  enum class WhenFull {
    /// The candidates spill to scratch space. A pipe needs this, since it cannot be read again.
    spill,
    /// All candidates are dropped, and the selector must make a second pass.
    give_up,
  };
  using Predicate = std::function<bool(uint64_t position)>;

  CandidateStore(Context& context, uint64_t memory, WhenFull when_full)
      : context_(context), memory_(memory), when_full_(when_full), frames_(context, memory) {}

  /// False once the store has given up. Thread-safe.
  bool is_complete() const { return is_complete_; }
  void give_up();

  uint64_t records() const { return records_; }
  uint64_t bytes() const { return frames_.size(); }
  bool fits_in_memory(std::string_view fragment) const {
    return bytes() + sizeof(Frame) + fragment.size() <= memory_;
  }

  void write(uint64_t position, std::string_view fragment, bool last) override;

  /// Drops the records that are not at one of `positions`. During the call, the store needs twice
  /// its memory.
  void keep_only(PositionStream& positions);

  void replay(RecordSink& sink) const { replay_if(nullptr, sink); }
  /// Asks `is_chosen` once about each record, in order, and passes on the records that it accepts.
  void replay_if(const Predicate& is_chosen, RecordSink& sink) const;

 private:
  Context& context_;
  uint64_t memory_;
  WhenFull when_full_;
  Spool frames_;
  uint64_t records_ = 0;
  std::atomic<bool> is_complete_ = true;
};

/// The policy for an input that can, or cannot, be read a second time.
inline CandidateStore::WhenFull when_full(bool can_reread) {
  return can_reread ? CandidateStore::WhenFull::give_up : CandidateStore::WhenFull::spill;
}

}  // namespace ladle
