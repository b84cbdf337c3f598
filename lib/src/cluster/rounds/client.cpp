#include "cluster/rounds/client.hpp"

#include <algorithm>

namespace ladle::cluster {

Rows SourceState::rows_of(size_t task) const {
  Rows own{.first = firsts[task], .count = firsts[task + 1] - firsts[task]};
  if (!rows.empty()) own.runs = {rows[task]};
  return own;
}

Rows SourceState::all_rows() const {
  return {.runs = rows, .count = firsts.back()};
}

Client::Client(Work& work, const ClusterOptions& options, Workers& workers, Job& job)
    : sources(work.sources.size()),
      work_(work),
      options_(options),
      workers_(workers),
      job_(job),
      threads_(std::max(workers.threads(), 1U)),
      site_(work, setting, job.context()) {
  setting.sources.resize(sources.size());
}

void Client::run(std::string_view stage, size_t count, const std::function<AnyStep(size_t)>& make,
                 const std::function<void(size_t, AnyResult)>& take) {
  // The scheduler holds only so many steps at a time. That is plenty to go on with, even while the
  // oldest one is slow.
  const size_t window = 1024 + size_t{16} * threads_;
  struct Batch {
    uint64_t first;
    uint64_t end;
  };
  std::deque<Batch> batches;
  for (size_t made = 0, taken = 0; taken < count;) {
    if (made < count && made - taken <= window / 4 * 3) {
      std::vector<std::string> steps;
      for (; made < count && made - taken < window; ++made)
        steps.push_back(encode_step(setting, make(made)));
      batches.push_back({submitted_, submitted_ + steps.size()});
      submitted_ = batches.back().end;
      workers_.submit(stage, std::move(steps));
    }
    context().progress(stage, taken, count);
    for (const std::string& message :
         workers_.collect(batches.front().first, batches.front().end)) {
      if (++batches.front().first == batches.front().end) batches.pop_front();
      Reply reply = decode_reply(message);
      add_traffic(reply.traffic, context().ledger(), job_.report());
      for (const std::string& note : reply.notes) context().note(note);
      take(taken++, std::move(reply.result));
    }
  }
  if (count > 0) context().progress(stage, count, count);
}

}  // namespace ladle::cluster
