#pragma once

#include <functional>
#include <optional>

#include "selection/selector.hpp"
#include "spill/record_spool.hpp"

namespace ladle {

/// The records that may still be chosen, kept so that a second pass is not needed. Those of a pipe
/// spill. Where a second pass is possible, it gives up instead.
class Contenders {
 public:
  Contenders(const SelectionContext& selection, uint64_t memory)
      : selection_(selection),
        limit_(selection.population.can_reread() ? std::optional(memory) : std::nullopt) {
    if (selection.rest == nullptr) kept_.emplace(selection.context(), memory);
  }

  /// False once it has given up, and from the start if there is a rest, which needs all records.
  bool is_whole() const { return kept_.has_value(); }
  void give_up() { kept_.reset(); }

  void write(uint64_t position, std::string_view fragment, bool last) {
    if (kept_ && limit_ && kept_->bytes() + fragment.size() > *limit_) give_up();
    if (kept_) kept_->write(position, fragment, last);
  }

  /// Asks about each record once, by its position, and passes on those that are chosen.
  void deliver(const std::function<bool(uint64_t)>& is_chosen) const {
    Filter filter(selection_.selected, is_chosen);
    kept_.value().replay(filter);
    selection_.end_stage(&Timings::fetch);
  }

 private:
  class Filter final : public RecordSink {
   public:
    Filter(RecordSink& next, const std::function<bool(uint64_t)>& is_chosen)
        : next_(next), is_chosen_(is_chosen) {}

    void write(uint64_t position, std::string_view fragment, bool last) override {
      if (!std::exchange(is_open_, !last)) passes_ = is_chosen_(position);
      if (passes_) next_.write(position, fragment, last);
    }

   private:
    RecordSink& next_;
    const std::function<bool(uint64_t)>& is_chosen_;
    bool is_open_ = false;
    bool passes_ = false;
  };

  const SelectionContext& selection_;
  std::optional<uint64_t> limit_;
  std::optional<RecordSpool> kept_;
};

}  // namespace ladle
