#include "selection/prober.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/mutex.hpp"
#include "base/text.hpp"
#include "ladle/algorithms/sparse_shuffle.hpp"
#include "readers/worker_records.hpp"
#include "storage/workers.hpp"

namespace ladle {
namespace {

constexpr uint64_t kPilotBlocks = 256;
constexpr uint64_t kEstimateBlocks = 2048;
constexpr uint64_t kBytesPerDraw = 128;

}  // namespace

Prober::Prober(Population& population, const ProbeOptions& options, uint64_t seed)
    : population_(population),
      context_(population.context()),
      options_(options),
      words_({seed, Purpose::probe}),
      first_blocks_{0} {
  for (const auto& reader : population.readers()) {
    inputs_.emplace_back(reader->input(), options, population.context());
    first_blocks_.push_back(first_blocks_.back() + inputs_.back().blocks());
    if (reader->facts().is_remote() && workers_ == 1) workers_ = population.workers_for_requests();
  }
}

bool Prober::is_scan_better(double blocks_to_read) {
  if (population_.header().layout().has_fixed_size()) {
    context_.note("fixed-size records are found by arithmetic, so nothing is probed");
    return true;
  }
  // Reading a random block costs more than reading a block during a scan.
  if (2 * (static_cast<double>(examined_) + blocks_to_read) <=
      static_cast<double>(first_blocks_.back()))
    return false;
  context_.note("probing would cost more than a scan; scanning instead, unless there is an index");
  return true;
}

/// `blocks` must ascend, and may repeat. They are visited in any order.
void Prober::examine(const std::vector<uint64_t>& blocks, const BlockVisitor& visit) {
  Mutex mutex;
  const auto examine_input = [&](size_t input, Context& /*worker*/) {
    const auto begin = std::ranges::lower_bound(blocks, first_blocks_[input]);
    std::vector<uint64_t> own(begin, std::ranges::lower_bound(blocks, first_blocks_[input + 1]));
    if (own.empty()) return;
    for (uint64_t& block : own) block -= first_blocks_[input];
    inputs_[input].examine(own, [&](size_t index, const std::vector<uint64_t>& starts) {
      const Lock lock(mutex);
      const auto records = static_cast<double>(starts.size());
      ++examined_;
      sum_ += records;
      sum_of_squares_ += records * records;
      most_ = std::max<uint64_t>(most_, starts.size());
      if (visit) visit(static_cast<size_t>(begin - blocks.begin()) + index, input, starts);
    });
  };
  run_on_workers(context_, inputs_.size(), workers_, examine_input,
                 [this] { context_.check_in(); });
}

void Prober::run_pilot(uint64_t blocks) {
  std::vector<uint64_t> chosen(blocks);
  for (uint64_t& block : chosen) block = uniform_below(words_, first_blocks_.back());
  std::ranges::sort(chosen);
  examine(chosen, {});
}

bool Prober::estimate() {
  if (is_scan_better(kEstimateBlocks)) return false;
  run_pilot(kEstimateBlocks);
  return true;
}

/// Runs the pilot. Returns false if a scan is better.
bool Prober::prepare(uint64_t count) {
  if (is_scan_better(static_cast<double>(kPilotBlocks) + 2 * static_cast<double>(count)))
    return false;
  run_pilot(kPilotBlocks);
  return true;
}

uint64_t Prober::next_cap() const {
  // The first block has one more record than line ends.
  const uint64_t certain_cap =
      divide_up(context_.block_size(), options_.min_record_bytes.value_or(1)) + 1;
  return options_.min_record_bytes ? certain_cap : std::min(2 * most_ + 1, certain_cap);
}

/// Estimates how many slots must be drawn to find the missing records. If a scan is better, makes a
/// note and returns nothing.
std::optional<size_t> Prober::size_of_round(uint64_t count, uint64_t found, uint64_t drawn,
                                            uint64_t memory) {
  const auto missing = static_cast<double>(count - found);
  const double acceptance =
      std::max(mean(), 1 / static_cast<double>(examined_)) / static_cast<double>(cap_);
  const double size = std::ceil((missing + std::sqrt(missing)) / acceptance);
  if (is_scan_better(size + static_cast<double>(count))) return std::nullopt;
  if ((static_cast<double>(drawn) + size) * kBytesPerDraw > static_cast<double>(memory)) {
    context_.note(
        "probing for so many records would outgrow --memory; scanning instead, unless there is "
        "an index. With more memory, this seed would probe and give a different sample");
    return std::nullopt;
  }
  return static_cast<size_t>(size);
}

uint64_t Prober::likely_record_bytes() const {
  constexpr double kMeansInMargin = 8;
  const double mean_bytes = static_cast<double>(context_.block_size()) / mean();
  return static_cast<uint64_t>(std::clamp<double>(kMeansInMargin * mean_bytes, kKiB, 256 * kKiB));
}

bool Prober::sample(uint64_t count, uint64_t memory, RecordSink& sink) {
  if (!prepare(count)) return false;
  std::vector<Found> found;
  do {
    restarts_ += cap_ > 0 ? 1 : 0;
    cap_ = next_cap();
    found.clear();
    if (!draw_slots(count, memory, found)) return false;
  } while (most_ > cap_);

  // The slots were drawn in random order, so the first m drawn are a uniform sample of the records
  // found.
  std::ranges::sort(found, {}, &Found::draw);
  found.resize(count);
  deliver(found, sink);
  return true;
}

/// Draws in rounds until `count` records are found, or a block exceeds the cap. Returns false if a
/// scan is better.
bool Prober::draw_slots(uint64_t count, uint64_t memory, std::vector<Found>& found) {
  SparseShuffle slots(first_blocks_.back() * cap_);
  std::vector<std::pair<uint64_t, uint64_t>> round;  // Slots, with their draw numbers.
  std::vector<uint64_t> blocks;
  for (uint64_t drawn = 0; found.size() < count && most_ <= cap_;) {
    const std::optional<size_t> size = size_of_round(count, found.size(), drawn, memory);
    if (!size) return false;
    round.resize(*size);
    for (auto& entry : round) entry = {slots.next(words_), drawn++};
    std::ranges::sort(round);
    blocks.clear();
    for (const auto& entry : round) blocks.push_back(entry.first / cap_);
    examine(blocks, [&](size_t i, size_t input, const std::vector<uint64_t>& starts) {
      const uint64_t slot = round[i].first % cap_;
      if (slot < starts.size()) found.push_back({round[i].second, {input, starts[slot]}});
    });
  }
  return true;
}

void Prober::deliver(const std::vector<Found>& found, RecordSink& sink) {
  std::vector<Place> places;
  places.reserve(found.size());
  for (const Found& record : found) places.push_back(record.place);
  std::ranges::sort(places);
  // The records are numbered by their places in the sample.
  for (size_t input = 0; input < inputs_.size(); ++input) {
    const auto first = std::ranges::lower_bound(places, Place(input, 0));
    population_.set_first_position(input, static_cast<uint64_t>(first - places.begin()));
  }
  const uint64_t likely_bytes = likely_record_bytes();
  const auto copy_from = [&](size_t input, Context& /*worker*/, RecordSink& own) {
    const auto first = std::ranges::lower_bound(places, Place(input, 0));
    std::vector<uint64_t> starts;
    for (auto place = first; place != places.end() && place->first == input; ++place) {
      starts.push_back(place->second);
    }
    if (starts.empty()) return;
    inputs_[input].copy(starts, static_cast<uint64_t>(first - places.begin()), likely_bytes, own);
  };
  take_on_workers(context_, inputs_.size(), workers_, sink, copy_from);
}

void Prober::add_to(Report& report) const {
  const auto examined = static_cast<double>(examined_);
  const auto blocks = static_cast<double>(first_blocks_.back());
  const double variance = std::max(sum_of_squares_ - sum_ * mean(), 0.0) / (examined - 1);
  ProbeReport probe;
  probe.examined_blocks = examined_;
  // With 95% confidence, any kind of block that was never seen makes up less than this share.
  probe.unseen_share = -std::expm1(std::log(0.05) / examined);
  const double margin =
      std::max(1.96 * std::sqrt(variance / examined), probe.unseen_share * std::max(mean(), 1.0));
  probe.records_low = static_cast<uint64_t>(
      std::max(blocks * (mean() - margin), static_cast<double>(report.sampled)));
  probe.records_high = static_cast<uint64_t>(std::ceil(blocks * (mean() + margin)));
  probe.cap = cap_;
  probe.cap_is_certain = options_.min_record_bytes.has_value() || cap_ > context_.block_size();
  probe.restarts = restarts_;
  report.probe = probe;
  report.records = std::max(static_cast<uint64_t>(std::llround(blocks * mean())), report.sampled);
  report.strategy = "probe";

  if (cap_ == 0) {
    context_.note(
        fmt::format("an estimate from {}; the 95% interval is {} to {}, unless very short records "
                    "lie in a rare patch",
                    counted(examined_, "block"), with_commas(probe.records_low),
                    with_commas(probe.records_high)));
  } else if (!probe.cap_is_certain) {
    context_.note(
        fmt::format("the sample is uniform if no block exceeds a cap of {}; none of {} did, so "
                    "with 95% confidence under "
                    "{:.2g}% of all do. --min-record-bytes makes it certain",
                    counted(cap_, "record"), with_commas(examined_), 100 * probe.unseen_share));
  }
}

}  // namespace ladle
