#pragma once

#include "positions/sample_positions.hpp"
#include "spill/record_spool.hpp"

namespace ladle {

/// Holds the candidates of a one-pass sample until the population's size is known. A record that is
/// not in the sample of the records seen so far can be in no later one, so from time to time those
/// are dropped, and about 2.4 m records are held at most.
class CandidateKeeper final : public RecordSink {
 public:
  CandidateKeeper(uint64_t seed, uint64_t count, Generator generator, Context& context);

  /// The memory for each of the two generators that run beside the kept records.
  static uint64_t generator_memory(const Context& context) { return context.memory() / 6; }

  void write(uint64_t position, std::string_view piece, bool last) override;

  PositionPlan plan_for(uint64_t population) const;

  /// Passes the kept records that `plan` selects to `sink`.
  void select(const PositionPlan& plan, RecordSink& sink) const;

 private:
  RecordSpool empty_spool() const { return {context_, context_.memory() / 6}; }

  uint64_t seed_;
  uint64_t count_;
  Generator generator_;
  Context& context_;
  RecordSpool kept_;
};

}  // namespace ladle
