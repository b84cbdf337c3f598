#pragma once

#include "positions/sample_positions.hpp"
#include "spill/record_spool.hpp"

namespace ladle {

/// Holds the candidates of a one-pass sample until the population's size is known. A record that is
/// not in the sample of the records seen so far can be in no later one, so from time to time those
/// are dropped, and about 2.4 m records are held at most.
class CandidateKeeper final : public RecordSink {
 public:
  /// It uses up to three times `share`: for a generator and two spools.
  CandidateKeeper(const Choice& choice, Context& context, uint64_t share)
      : choice_(choice), context_(context), share_(share), kept_(context, share) {}

  void write(uint64_t position, std::string_view fragment, bool last) override;

  PositionPlan plan_for(uint64_t population) const {
    return {choice_, population, context_, share_};
  }

  /// Passes the kept records that `plan` selects to `sink`.
  void select(const PositionPlan& plan, RecordSink& sink) const;

 private:
  bool has_too_many() const;

  Choice choice_;
  Context& context_;
  uint64_t share_;
  RecordSpool kept_;
};

}  // namespace ladle
