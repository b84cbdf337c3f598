#include <algorithm>
#include <array>
#include <numeric>

#include "base/refusal.hpp"
#include "jobs/jobs.hpp"
#include "jobs/subjob.hpp"
#include "ladle/variates.hpp"
#include "positions/sorted_run.hpp"
#include "random/word_reader.hpp"
#include "readers/row_reader.hpp"
#include "selection/groups/grouping.hpp"
#include "selection/split/apportioner.hpp"
#include "selection/split/part_sizes.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

/// Not that of a sample, or a split of one with the same seed would have all keys in its first
/// part.
constexpr uint32_t kSplitSalt = 1;

/// Asks once for each record which part it goes to.
class Dealer final : public RecordSink {
 public:
  Dealer(Subjob& subjob, std::function<size_t()> next_part)
      : writers_(subjob.writers()),
        counts_(subjob.report().parts),
        next_part_(std::move(next_part)) {
    counts_.assign(writers_.size(), 0);
  }

  void write(uint64_t position, std::string_view fragment, bool last) override {
    if (!std::exchange(is_open_, !last)) ++counts_[part_ = next_part_()];
    writers_[part_]->write(position, fragment, last);
  }

 private:
  const std::vector<RecordWriter*>& writers_;
  Sizes& counts_;
  std::function<size_t()> next_part_;
  size_t part_ = 0;
  bool is_open_ = false;
};

class Splitter {
 public:
  Splitter(Subjob& subjob, const SplitOptions& options, const PartSizes& sizes, uint64_t seed)
      : subjob_(subjob),
        population_(subjob.population()),
        options_(options),
        sizes_(sizes),
        seed_(seed) {}

  void run() {
    Report& report = subjob_.report();
    report.strategy = "stream";
    report.records = options_.key ? by_key() : options_.group_by ? by_group() : uniformly();
    report.sampled = report.records;
    if (const auto empty = std::ranges::find(report.parts, 0U); empty != report.parts.end()) {
      subjob_.context().note("part " + std::to_string(empty - report.parts.begin() + 1) +
                             " has no records");
    }
    subjob_.end_stage(&Timings::fetch);
  }

 private:
  uint64_t count() {
    population_.consult();
    population_.spool_pipes();
    const uint64_t records = population_.count(false);
    subjob_.end_stage(&Timings::count);
    return records;
  }

  uint64_t deal_all(uint64_t records, const std::function<size_t()>& next_part) {
    Dealer dealer(subjob_, next_part);
    StreamCursor cursor(complement_of(stream_of({}), records));
    if (population_.read(cursor, subjob_.checked(dealer)) != records) {
      population_.first_input().source().throw_changed();
    }
    return records;
  }

  /// Each record takes one of the places that are still free, which makes every partition with
  /// these sizes equally likely.
  uint64_t uniformly() {
    const uint64_t records = count();
    Sizes free_up_to = sizes_.of(records);
    std::partial_sum(free_up_to.begin(), free_up_to.end(), free_up_to.begin());
    WordReader words({seed_, Purpose::parts});
    return deal_all(records, [&] {
      const uint64_t place = uniform_below(words, free_up_to.back());
      size_t part = 0;
      for (uint64_t& places : free_up_to) {  // Without a branch, which would be a coin toss.
        part += places <= place ? 1 : 0;
        places -= places <= place ? 0 : 1;
      }
      return part;
    });
  }

  /// Each group, in random order, is cut into its parts' shares.
  uint64_t by_group() {
    Context& context = subjob_.context();
    population_.spool_pipes();
    Grouping grouping(context, context.memory(budget::strata::kGrouping), std::nullopt);
    WordReader words({seed_, Purpose::ranks});
    const uint64_t records =
        read_rows(population_, {options_.group_by},
                  [&](uint64_t position, std::string_view /*record*/, const RowValues& values) {
                    // Salted, so that which groups round up changes with the seed.
                    grouping.add({values.value.salted(seed_, kSplitSalt), values.value.low},
                                 {words() >> 1, position});
                  });
    subjob_.end_stage(&Timings::count);

    const size_t parts = sizes_.parts();
    SortingBuffer<uint64_t> labels(context, context.memory(budget::strata::kLabels));
    // A group's positions wait here until it is settled.
    Spool ranked(context, context.memory(budget::strata::kRanked));
    const auto label_group = [&](uint64_t first, const Sizes& shares) {
      for (size_t part = 0; part < parts; first += shares[part++]) {
        std::array<uint64_t, 512> positions;
        for (uint64_t done = 0; done < shares[part]; done += positions.size()) {
          const auto batch =
              std::span(positions).first(std::min<uint64_t>(positions.size(), shares[part] - done));
          ranked.read_at((first + done) * sizeof(uint64_t),
                         {reinterpret_cast<char*>(batch.data()), batch.size_bytes()});
          for (const uint64_t position : batch) labels.push(position * parts + part);
        }
      }
    };
    Apportioner apportioner(sizes_.of(records), sizes_.are_folds(), seed_, label_group);
    subjob_.report().external_sort = grouping.has_spilled();
    std::move(grouping).drain([&](const Spool& members) {
      for (SpoolReader in_order(members); !in_order.at_end();)
        ranked.append_value(in_order.take_value<Member>().payload);
      apportioner.add(members.size() / sizeof(Member));
    });
    StreamCursor sorted(std::move(labels).sorted());
    subjob_.end_stage(&Timings::positions);
    return deal_all(records, [&] {
      const uint64_t label = sorted.peek_below(~uint64_t{0}).front();
      sorted.skip(1);
      return label % parts;
    });
  }

  /// The parts divide the range of the salted hashes in the proportion of their sizes.
  uint64_t by_key() {
    constexpr uint64_t kNominalRecords = 1'000'000'000'000'000'000;
    Sizes ends = sizes_.of(sizes_.are_shares() ? kNominalRecords : count());
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    size_t part = 0;
    Dealer dealer(subjob_, [&] { return part; });
    RecordSink& sink = subjob_.checked(dealer);
    return read_rows(population_, {options_.key},
                     [&](uint64_t position, std::string_view record, const RowValues& values) {
                       const uint64_t hash = values.value.salted(seed_, kSplitSalt);
                       const auto place =
                           static_cast<uint64_t>(__uint128_t{hash} * ends.back() >> 64);
                       part = static_cast<size_t>(
                           std::upper_bound(ends.begin(), ends.end() - 1, place) - ends.begin());
                       sink.write(position, record, true);
                     });
  }

  Subjob& subjob_;
  Population& population_;
  const SplitOptions& options_;
  const PartSizes& sizes_;
  uint64_t seed_;
};

Report run(const Inputs& inputs, const SplitOptions& options, const PartSizes& sizes,
           const std::vector<Output>& outputs, FileSystem& system) {
  refuse_both(options.key.has_value(), "--key", options.group_by.has_value(), "--group-by",
              "one keeps records together, and the other spreads them");
  refuse_both(options.key || options.group_by, options.key ? "--key" : "--group-by",
              options.save_index, "--save-index", "every record is read anyway; use 'ladle index'");
  Job job(options, inputs, system);
  const uint64_t seed = job.settle_seed(options.seed);
  run_subjob(job, inputs, options, outputs, [&](Subjob& subjob) {
    subjob.run([&] { Splitter(subjob, options, sizes, seed).run(); });
  });
  return job.finish();
}

}  // namespace

Report run_split(const Inputs& inputs, const SplitOptions& options, const std::vector<Part>& parts,
                 FileSystem& system) {
  std::vector<std::optional<Count>> sizes;
  std::vector<Output> outputs;
  for (const Part& part : parts) {
    sizes.push_back(part.size);
    outputs.push_back(part.output);
  }
  return run(inputs, options, PartSizes(std::move(sizes)), outputs, system);
}

Report run_split_into_folds(const Inputs& inputs, const SplitOptions& options,
                            const std::vector<Output>& folds, FileSystem& system) {
  return run(inputs, options, PartSizes(folds.size()), folds, system);
}

Report split(const Inputs& inputs, const SplitOptions& options, const std::vector<Part>& parts) {
  return run_split(inputs, options, parts, FileSystem::kernel());
}

Report split_into_folds(const Inputs& inputs, const SplitOptions& options,
                        const std::vector<Output>& folds) {
  return run_split_into_folds(inputs, options, folds, FileSystem::kernel());
}

}  // namespace ladle
