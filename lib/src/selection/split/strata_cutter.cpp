#include "selection/split/strata_cutter.hpp"

#include <algorithm>

namespace ladle {
namespace {

using Bin = Strata::Bin;

constexpr PartNumber kCut = 0xFFFF;
constexpr size_t kBinsAtOnce = 16 * kKiB;

}  // namespace

auto StrataCutter::Stretch::claimer(const Spool& all_bins) {
  return [&all_bins, claimed = uint64_t{0}](Stretch& stretch) mutable {
    stretch.position = std::exchange(claimed, claimed + kBinsAtOnce);
    return stretch.position * sizeof(Bin) < all_bins.size();
  };
}

void StrataCutter::Stretch::read(const Spool& all_bins) {
  bins.resize(std::min<uint64_t>(kBinsAtOnce, all_bins.size() / sizeof(Bin) - position));
  all_bins.read_at(position * sizeof(Bin),
                   {reinterpret_cast<char*>(bins.data()), bins.size() * sizeof(Bin)});
}

StrataCutter::StrataCutter(Strata& strata, size_t parts, const Division& divide, Context& context)
    : strata_(strata),
      context_(context),
      parts_(parts),
      has_spilled_(strata.has_spilled()),
      part_of_bin_(strata.bin_sizes().size()),
      cuts_(context, strata.memory(budget::strata::kCuts)),
      unsorted_labels_(context, strata.memory(budget::strata::kLabels)) {
  const Apportioner::Settled on_settled = std::bind_front(&StrataCutter::settle, this);
  strata.for_each_group([&](const Strata::Group& group) {
    open_[group.first] = group;
    divide(group, on_settled);
  });
  label_cut_bins();
  labels_ = std::move(unsorted_labels_).sorted();
  start_looking_up();
}

StrataCutter::Division StrataCutter::apportioning(const Sizes& sizes, bool are_folds,
                                                  uint64_t seed) {
  return [apportioner = Apportioner(sizes, are_folds, seed)](
             const Strata::Group& group, const Apportioner::Settled& settled) mutable {
    apportioner.add(group.size, settled);
  };
}

void StrataCutter::settle(uint64_t first, const Sizes& shares) {
  const Strata::Group group = open_.extract(first).mapped();
  if (!group.is_own) return;
  group.number ? cut_numbered(*group.number, shares) : label_unnumbered(group.offset, shares);
}

void StrataCutter::cut_numbered(size_t number, const Sizes& shares) {
  size_t part = 0;
  uint64_t room = shares.front();
  for (size_t bin = number * Strata::kBinsPerGroup; bin < (number + 1) * Strata::kBinsPerGroup;
       ++bin) {
    const uint64_t size = strata_.bin_sizes()[bin];
    for (uint64_t left = size; left > 0;) {
      while (room == 0) room = shares[++part];
      const uint64_t count = std::min(left, room);
      part_of_bin_[bin] = count == size ? static_cast<PartNumber>(part) : kCut;
      if (count < size) cuts_.push({bin, part, count});
      left -= count;
      room -= count;
    }
  }
}

void StrataCutter::label_unnumbered(uint64_t offset, const Sizes& shares) {
  uint64_t index = offset / sizeof(uint64_t);
  for (size_t part = 0; part < shares.size(); ++part) {
    for (uint64_t left = shares[part]; left > 0; --left) label(ranked_position(index++), part);
  }
}

/// Groups are settled nearly in their order, so one read serves many small groups.
uint64_t StrataCutter::ranked_position(uint64_t index) {
  if (index - first_buffered_ >= buffered_.size()) {
    constexpr uint64_t kPositionsAtOnce = 2048;
    const Spool& ranked = strata_.ranked();
    first_buffered_ = round_down(index, kPositionsAtOnce);
    buffered_.resize(
        std::min(kPositionsAtOnce, ranked.size() / sizeof(uint64_t) - first_buffered_));
    ranked.read_at(first_buffered_ * sizeof(uint64_t),
                   {reinterpret_cast<char*>(buffered_.data()), std::span(buffered_).size_bytes()});
  }
  return buffered_[index - first_buffered_];
}

void StrataCutter::label_cut_bins() {
  struct Search : Stretch {
    std::vector<WideEntry> members;
  };
  const Spool& all_bins = strata_.bins();
  const uint64_t records = all_bins.size() / sizeof(Bin);
  const auto find_members = [&](Search& stretch) {
    stretch.read(all_bins);
    stretch.members.clear();
    for (uint64_t position = stretch.position; const Bin bin : stretch.bins) {
      if (bin < Strata::kUnnumbered && part_of_bin_[bin] == kCut) {
        stretch.members.push_back({bin, strata_.order_of(position), position});
      }
      ++position;
    }
  };
  SortingBuffer<WideEntry> members(context_, strata_.memory(budget::strata::kGrouping));
  {
    using Pipeline = OrderedPipeline<Search>;
    constexpr size_t kSearchBytes = kBinsAtOnce * (sizeof(Bin) + sizeof(WideEntry));
    Pipeline pipeline(
        context_.pool(),
        context_.affordable_threads(context_.threads(), Pipeline::kTasksPerThread * kSearchBytes),
        Stretch::claimer(all_bins), find_members);
    while (const Search* stretch = pipeline.next()) {
      for (const WideEntry& member : stretch->members) members.push(member);
      context_.progress("grouping", stretch->position, records);
    }
  }
  has_spilled_ |= members.has_spilled();

  // Members and cuts are both sorted by bin, and a bin's cuts add up to its number of members.
  const auto sorted_members = std::move(members).sorted();
  const auto sorted_cuts = std::move(cuts_).sorted();
  std::span<const WideEntry> upcoming;
  for_each_of(*sorted_cuts, [&](const WideEntry& cut) {
    const uint64_t bin = cut[0];
    const uint64_t part = cut[1];
    for (uint64_t left = cut[2]; left > 0; --left, upcoming = upcoming.subspan(1)) {
      if (upcoming.empty()) {
        upcoming = sorted_members->next();
        context_.progress("grouping", bin, part_of_bin_.size());
      }
      label(upcoming.front()[2], part);
    }
  });
}

/// Looking up a record's bin misses the CPU cache, so other threads do the look-ups.
void StrataCutter::start_looking_up() {
  const auto work = [this](LookUp& look_up) {
    look_up.read(strata_.bins());
    look_up.parts.resize(look_up.bins.size());
    look_up.unlabelled.clear();
    for (size_t i = 0; const Bin bin : look_up.bins) {
      look_up.parts[i++] = bin < Strata::kUnnumbered ? part_of_bin_[bin]
                           : bin == Strata::kSkipped ? kNoPart
                                                     : kCut;
    }
    for (PartNumber& part : look_up.parts) {
      if (part == kCut) look_up.unlabelled.push_back(&part);
    }
  };
  // The look-ups run alongside the pass that reads the records. They are a small part of the work,
  // so they get few threads.
  constexpr size_t kBytesPerThread = 8 * kMiB;
  look_ups_.emplace(context_.pool(),
                    context_.affordable_threads(std::min(context_.threads(), 4U), kBytesPerThread),
                    Stretch::claimer(strata_.bins()), work);
}

std::span<const PartNumber> StrataCutter::next_parts() {
  const LookUp* look_up = look_ups_->next();
  if (look_up == nullptr) return {};
  for (PartNumber* const part : look_up->unlabelled) {
    if (upcoming_labels_.empty()) upcoming_labels_ = labels_->next();
    const auto position = look_up->position + static_cast<uint64_t>(part - look_up->parts.data());
    *part = static_cast<PartNumber>(upcoming_labels_.front() - position * parts_);
    upcoming_labels_ = upcoming_labels_.subspan(1);
  }
  return look_up->parts;
}

}  // namespace ladle
