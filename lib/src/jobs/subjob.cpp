#include "jobs/subjob.hpp"

#include <algorithm>

#include "base/checks.hpp"
#include "jobs/templates.hpp"

namespace ladle {

void Subjob::run(const std::function<void()>& attempt) {
  writers_ =
      shaping_.emplace(std::vector<const Population*>{&population_}, writers_, !uses_own_writer_)
          .writers();
  population_.retry_without_bad_indexes(
      [&] {
        reshapers_.clear();
        shaping_->write_headers();
        attempt();
      },
      [&] { return std::ranges::all_of(writers_, &RecordWriter::restart); });
  report_.seconds.fetch += stopwatch_.lap();
  shaping_->finish();
  report_.io.input_blocks = population_.blocks();
  report_.io.bound_blocks = std::min(report_.sampled, report_.io.input_blocks);
  report_.io.pages = population_.pages(report_.sampled);
}

RecordSink& Subjob::reshaping(size_t output, RecordSink& next) {
  std::unique_ptr<RecordSink> reshaper =
      make_reshaper(population_, shaping_->form(output), weights_, next);
  return reshaper ? *reshapers_.emplace_back(std::move(reshaper)) : next;
}

bool Subjob::execute(const Plan& plan, Selector& selector, uint64_t seed, RecordSink& selected,
                     RecordSink* rest, const SizeCheck& check_size) {
  selector.check_inputs(population_);
  population_.prepare(plan.reads, plan.expected_records);
  population_.find_bins(plan.choosing_memory);
  if (plan.counts_first()) population_.count_matches();
  report_.strategy = plan.strategy();
  report_.seconds.count += stopwatch_.lap();
  std::optional<uint64_t> records;
  if (plan.has_count_in_advance()) {
    records = plan.counts_first() ? population_.counted_records() : plan.expected_records;
  }

  const CommonHeader& header = population_.header();
  KeptTogether kept_together = selector.traits().kept_together;
  kept_together.keeps_all |= mates_ > 1 || allows(population_.options(), Check::parted_mates);
  refuse_late_pairs(population_, kept_together);
  const std::unique_ptr<RecordSink> audit = header.make_audit(&selected, kept_together);
  RecordSink& audited = audit ? *audit : selected;
  const bool records_names = names_ != nullptr && header.layout().format->has_mate_names;
  const std::unique_ptr<RecordSink> recorder =
      records_names ? names_->start_recording(audited) : nullptr;

  const bool has_chosen = selector.choose({population_, seed, records, plan.choosing_memory,
                                           recorder ? *recorder : audited, rest, report_,
                                           stopwatch_, mates_, check_size, weights_});
  refuse_late_pairs(population_, kept_together);
  report_.records = population_.counted_records().value_or(report_.records);
  report_.skipped = population_.skipped_records();
  // An index saves a pass that only counts. If the only pass also takes the records, those would
  // still have to be fetched.
  const uint64_t written = rest != nullptr ? UINT64_MAX : report_.sampled;
  const uint64_t to_fetch = plan.counts_first() ? 0 : written;
  report_.io.avoidable_blocks = plan.unindexed_blocks - std::min(plan.unindexed_blocks, to_fetch);
  return has_chosen;
}

}  // namespace ladle
