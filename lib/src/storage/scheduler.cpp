#include "storage/scheduler.hpp"

#include <cassert>
#include <utility>

#include "base/stopwatch.hpp"

namespace ladle {
namespace {

/// The mean gap is measured again after this many bytes of needed blocks.
constexpr uint64_t kStretchBytes = 2 * kMiB;
/// Without read-ahead, a long run of blocks costs about one request for every this many bytes.
constexpr uint64_t kRequestBytes = 64 * kKiB;

}  // namespace

Scheduler::Scheduler(const RangeReader& ranges, const ReadCosts& costs, uint64_t file_size,
                     double mean_gap, std::optional<uint64_t> max_gap, const Resources& resources)
    : ranges_(ranges),
      costs_(costs),
      file_size_(file_size),
      block_size_(resources.block_size()),
      max_gap_(max_gap),
      ledger_(resources.ledger()),
      mean_gap_(mean_gap),
      choice_(costs.break_even_gap_bytes) {}

void Scheduler::begin(ReadBatch& batch) {
  if (batch.buffer.size() == 0) batch.buffer = Buffer(batch_bytes(costs_, block_size_));
  batch.requests.clear();
  batch.filled = 0;
  choose_way();
  batch.is_scan = is_scanning_;
}

void Scheduler::choose_way() {
  if (needed_bytes_ >= kStretchBytes) {
    const uint64_t requests = std::max(gaps_, needed_bytes_ / kRequestBytes);
    mean_gap_ = static_cast<double>(gap_bytes_) / static_cast<double>(requests);
    gaps_ = gap_bytes_ = needed_bytes_ = 0;
  }
  const Lock lock(choice_mutex_);
  // Read-ahead would also read the gaps that the caller wants skipped, so they must be rare.
  constexpr double kMeansPerLongGap = 3;
  const bool scans =
      max_gap_ ? kMeansPerLongGap * mean_gap_ <
                     static_cast<double>(*max_gap_) * static_cast<double>(block_size_)
               : choice_.should_scan(mean_gap_, file_size_ - std::min(file_size_, needed_end_));
  set_way(scans);
  longest_gap_ = longest_gap_to_read();
}

/// The ranges of `place_all` are long enough to do without read-ahead, which would overshoot each
/// range by megabytes. So there is no trial, and a scan is used only if almost nothing is skipped.
void Scheduler::choose_way_for_ranges() {
  constexpr uint64_t kRangesStretchBytes = 32 * kMiB;
  constexpr uint64_t kNeededPerSkipped = 16;
  if (!read_end_) set_way(mean_gap_ == 0);
  if (needed_bytes_ >= kRangesStretchBytes) {
    set_way(gap_bytes_ <= needed_bytes_ / kNeededPerSkipped);
    gaps_ = gap_bytes_ = needed_bytes_ = 0;
  }
  const Lock lock(choice_mutex_);
  longest_gap_ = max_gap_ ? longest_gap_to_read() : costs_.scattered_gap_bytes;
}

void Scheduler::set_way(bool scans) {
  if (std::exchange(is_scanning_, scans) == scans) return;
  ranges_.expect(scans ? Access::sequential : Access::random);
}

uint64_t Scheduler::longest_gap_to_read() const {
  if (max_gap_) return std::min(*max_gap_, divide_up(file_size_, block_size_)) * block_size_;
  if (!is_scanning_) return costs_.scattered_gap_bytes;
  // The kernel treats a skipped gap as a seek, and restarts its read-ahead.
  constexpr double kMeansPerHole = 16;
  return static_cast<uint64_t>(kMeansPerHole * std::max(mean_gap_, choice_.break_even_gap()));
}

std::optional<size_t> Scheduler::place(ReadBatch& batch, uint64_t offset) {
  const uint64_t block_start = offset & ~(block_size_ - 1);
  const uint64_t block_end = block_start + block_size_;
  const bool already_placed = !batch.requests.empty() && block_end == read_end_;
  if (!already_placed) {
    const size_t room = batch.buffer.size() - batch.filled;
    const bool is_near =
        read_end_ && block_start >= *read_end_ && block_start - *read_end_ <= longest_gap_;
    const bool joins = is_near && !batch.requests.empty();
    if (room == 0 || (!joins && batch.requests.size() == kMostRequestsInBatch)) return std::nullopt;
    const uint64_t begin = is_near ? *read_end_ : block_start;
    if (!joins) {
      if (begin < read_end_) ++ledger_.backward_seeks;
      batch.requests.push_back({begin, batch.buffer.data() + batch.filled, 0, 0});
    }
    append(batch, begin, std::min(block_end, begin + room));
    if (read_end_ < block_end) return std::nullopt;
    note_needed(block_start, block_end);
  }
  assert(batch.filled <= batch.buffer.size());
  return batch.filled - (block_end - offset);
}

/// `begin` and `end` must be block boundaries.
void Scheduler::note_needed(uint64_t begin, uint64_t end) {
  assert(begin <= end && begin % block_size_ == 0 && end % block_size_ == 0);
  if (meter_ == &ledger_.fetch) ledger_.needed_blocks += (end - begin) / block_size_;
  needed_bytes_ += end - begin;
  if (needed_end_ > 0 && begin > needed_end_) {
    ++gaps_;
    gap_bytes_ += begin - needed_end_;
  }
  needed_end_ = end;
}

std::vector<size_t> Scheduler::place_all(ReadBatch& batch, std::span<const Extent> ranges) {
  batch.requests.clear();
  batch.filled = 0;
  choose_way_for_ranges();
  batch.is_scan = is_scanning_;
  std::vector<size_t> places;
  for (const auto& [offset, size] : ranges) {
    const bool goes_back = offset < read_end_;
    if (goes_back && meter_ == &ledger_.fetch) ++ledger_.backward_seeks;
    const uint64_t first_block = round_down(offset, block_size_);
    note_needed(goes_back ? first_block : std::max(first_block, needed_end_),
                round_up(offset + size, block_size_));
    if (batch.requests.empty() || goes_back || offset - *read_end_ > longest_gap_) {
      batch.requests.push_back({round_down(offset, ranges_.alignment())});
    }
    ReadRequest& request = batch.requests.back();
    const size_t start = batch.filled - request.size;
    places.push_back(start + (offset - request.offset));
    request.required = offset + size - request.offset;
    request.size = round_up(request.required, ranges_.alignment());
    batch.filled = start + request.size;
    read_end_ = offset + size;
  }
  // Round up, so that batches of slightly different sizes do not each need a new buffer.
  const size_t roomy = round_up(batch.filled, batch.filled < 64 * kKiB ? kPageSize : 256 * kKiB);
  if (batch.buffer.size() < batch.filled) batch.buffer = Buffer(roomy);
  for (char* data = batch.buffer.data(); ReadRequest & request : batch.requests) {
    request.data = std::exchange(data, data + request.size);
  }
  return places;
}

void Scheduler::append(ReadBatch& batch, uint64_t begin, uint64_t end) {
  ReadRequest& request = batch.requests.back();
  request.size += end - begin;
  request.required = std::min(end, file_size_) - request.offset;
  batch.filled += end - begin;
  read_end_ = end;
}

void Scheduler::read(const ReadBatch& batch) {
  Stopwatch stopwatch;
  for (std::span rest(batch.requests); !rest.empty();) {
    const auto some = rest.first(std::min(rest.size(), kMostRequestsInBatch));
    ranges_.read_all(some, *meter_);
    rest = rest.subspan(some.size());
  }
  // A remote source measures its own link, and a trial of a scan would cost real traffic.
  if (costs_.link) return;
  const ScanChoice::Reads reads{batch.requests.size(), batch.filled, stopwatch.lap()};
  const Lock lock(choice_mutex_);
  choice_.record(batch.is_scan, reads);
}

}  // namespace ladle
