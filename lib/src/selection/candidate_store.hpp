#pragma once

#include <atomic>
#include <functional>

#include "base/record_sink.hpp"
#include "base/sorted_stream.hpp"
#include "readers/record_reader.hpp"
#include "spill/frame.hpp"
#include "spill/spool.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Holds the records that may still be chosen, in input order, while a first pass finds out which
/// records are chosen. The selector then takes its sample from the store, and needs no second pass
/// over the input.
class CandidateStore final : public RecordSink {
 public:
  using Predicate = std::function<bool(uint64_t position)>;

  /// Candidates that outgrow `memory` go to scratch space. The store gives up instead if rereading
  /// is cheap, or if it is possible and they would fill over half of the free space. The selector
  /// must then make a second pass.
  CandidateStore(Context& context, uint64_t memory, Rereading rereading)
      : context_(context), memory_(memory), rereading_(rereading), frames_(context, memory) {}

  /// False once the store has given up. Thread-safe.
  bool is_complete() const { return is_complete_; }
  void give_up();

  uint64_t records() const { return records_; }
  uint64_t bytes() const { return frames_.size(); }
  bool fits_in_memory(std::string_view fragment) const {
    const size_t frames = fragment.size() / Frame::kLongestFragment + 1;
    return bytes() + frames * sizeof(Frame) + fragment.size() <=
           std::min(memory_, frames_.capacity());
  }

  void write(uint64_t position, std::string_view fragment, bool last) override;

  /// Drops the records that are not at one of `positions`. During the call, the store needs twice
  /// its memory.
  void keep_only(PositionStream& positions);

  void replay(RecordSink& sink) const { replay_if(nullptr, sink); }
  /// Asks `is_chosen` once about each record, in order, and passes on the records that it accepts.
  void replay_if(const Predicate& is_chosen, RecordSink& sink) const;

 private:
  bool may_spill();

  Context& context_;
  uint64_t memory_;
  Rereading rereading_;
  std::optional<uint64_t> scratch_room_;
  Spool frames_;
  uint64_t records_ = 0;
  std::atomic<bool> is_complete_ = true;
};

}  // namespace ladle
