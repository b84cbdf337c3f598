#include <numeric>

#include "cluster/steps.hpp"
#include "jobs/job.hpp"
#include "positions/position_cursor.hpp"
#include "random/draws.hpp"
#include "selection/selector.hpp"

namespace ladle::cluster {

Report Steps::draw(const std::vector<uint64_t>& task_records, const std::filesystem::path& file,
                   std::vector<PositionRange>& ranges) const {
  const auto records = std::accumulate(task_records.begin(), task_records.end(), __uint128_t{0});
  if (records > kMaxPopulation) throw InputError("the inputs have more than 2^63 records");
  Job job(options, system);
  Context& context = job.context();
  RecordWriter& writer = job.open(file);
  Report& report = job.report();
  report.records = static_cast<uint64_t>(records);
  const std::unique_ptr<Selector> selector = Selector::create(options);
  StreamCursor cursor(selector->positions(job.settle_seed(options.seed), report, context));

  uint64_t written = 0;
  uint64_t end = 0;
  ranges.clear();
  for (const uint64_t own : task_records) {
    PositionRange& range = ranges.emplace_back(PositionRange{file, written, 0, end});
    end += own;
    for (PositionBatch batch; !(batch = cursor.peek_below(end)).empty();
         cursor.skip(batch.size())) {
      writer.write(0, {reinterpret_cast<const char*>(batch.data()), batch.size_bytes()}, true);
      context.ledger().scratch.record_sequel(file.native(), written * sizeof(uint64_t),
                                             batch.size_bytes());
      written += batch.size();
    }
    range.count = written - range.skipped;
  }
  writer.finish();
  report.sampled = written;
  selector->review(report, context);
  return job.finish();
}

}  // namespace ladle::cluster
