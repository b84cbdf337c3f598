#include "jobs/candidate_keeper.hpp"

#include <utility>

#include "positions/position_cursor.hpp"

namespace ladle {
namespace {

/// Lets through the records at some positions, all of which must come by.
class Sieve final : public RecordSink {
 public:
  Sieve(const PositionPlan& plan, RecordSink& sink, Context& context)
      : cursor_(plan.generate()), sink_(sink), context_(context), total_(plan.sampled()) {}

  void write(uint64_t position, std::string_view piece, bool last) override {
    const Keys wanted = cursor_.peek_below(kMaxPopulation);
    if (wanted.empty() || wanted.front() != position) return;
    sink_.write(position, piece, last);
    if (!last) return;
    cursor_.skip(1);
    if (++passed_ % (64 * kKiB) == 0) context_.progress("selecting", passed_, total_);
  }

 private:
  StreamCursor cursor_;
  RecordSink& sink_;
  Context& context_;
  uint64_t total_;
  uint64_t passed_ = 0;
};

}  // namespace

CandidateKeeper::CandidateKeeper(uint64_t seed, uint64_t count, Generator generator,
                                 Context& context)
    : seed_(seed), count_(count), generator_(generator), context_(context), kept_(empty_spool()) {}

void CandidateKeeper::write(uint64_t position, std::string_view piece, bool last) {
  kept_.write(position, piece, last);
  if (!last || kept_.records() * 5 / 12 < count_) return;
  RecordSpool survivors = empty_spool();
  select(plan_for(position + 1), survivors);
  kept_ = std::move(survivors);
}

PositionPlan CandidateKeeper::plan_for(uint64_t population) const {
  return {seed_, population, count_, generator_, context_, generator_memory(context_)};
}

void CandidateKeeper::select(const PositionPlan& plan, RecordSink& sink) const {
  Sieve sieve(plan, sink, context_);
  kept_.replay(sieve);
}

}  // namespace ladle
