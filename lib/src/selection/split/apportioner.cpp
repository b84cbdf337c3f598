#include "selection/split/apportioner.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <utility>

#include "ladle/variates.hpp"

namespace ladle {

Apportioner::Apportioner(Sizes sizes, bool are_folds, uint64_t seed)
    : sizes_(std::move(sizes)),
      are_folds_(are_folds),
      words_({seed, Purpose::parts}),
      total_(std::accumulate(sizes_.begin(), sizes_.end(), uint64_t{0})),
      first_fold_(uniform_below(words_, sizes_.size())) {}

void Apportioner::add(uint64_t group_size, const Settled& on_settled) {
  const size_t parts = sizes_.size();
  Group group{std::exchange(added_, added_ + group_size), Sizes(parts), Sizes(parts)};
  for (size_t part = 0; part < parts; ++part) {
    if (are_folds_) {
      const uint64_t turn = (part + parts - (first_fold_ + group.first) % parts) % parts;
      group.shares[part] = group_size / parts + (turn < group_size % parts ? 1 : 0);
    } else {
      const __uint128_t due = __uint128_t{group_size} * sizes_[part];
      group.shares[part] = static_cast<uint64_t>(due / total_);
      group.fractions[part] = static_cast<uint64_t>(due % total_);
    }
  }
  open_.push_back(std::move(group));
  for (std::vector<Edge> cycle; !(cycle = find_cycle()).empty();) shift_around(cycle);
  std::erase_if(open_, [&](const Group& candidate) {
    const bool is_whole =
        std::ranges::all_of(candidate.fractions, [](uint64_t fraction) { return fraction == 0; });
    if (is_whole) on_settled(candidate.first, candidate.shares);
    return is_whole;
  });
}

/// The older groups form no cycle, so any cycle passes through the newest group. It is found as a
/// path between two of that group's parts.
std::vector<Apportioner::Edge> Apportioner::find_cycle() const {
  const size_t newest = open_.size() - 1;
  const size_t parts = sizes_.size();
  // For each part, the group and the previous part through which the search reached it.
  std::vector<std::optional<Edge>> reached_by(parts);
  std::vector<size_t> queue;
  for (size_t start = 0; start < parts; ++start) {
    if (open_[newest].fractions[start] == 0 || reached_by[start]) continue;
    reached_by[start] = Edge(newest, start);
    queue = {start};
    for (size_t next = 0; next < queue.size(); ++next) {
      const size_t part = queue[next];
      if (part != start && open_[newest].fractions[part] != 0) {
        std::vector<Edge> cycle = {{newest, part}};
        for (size_t at = part; at != start; at = reached_by[at]->second) {
          cycle.insert(cycle.end(), {{reached_by[at]->first, at}, *reached_by[at]});
        }
        cycle.emplace_back(newest, start);
        return cycle;
      }
      for (size_t group = 0; group < newest; ++group) {
        for (size_t other = 0; open_[group].fractions[part] != 0 && other < parts; ++other) {
          if (open_[group].fractions[other] == 0 || reached_by[other]) continue;
          reached_by[other] = Edge(group, part);
          queue.push_back(other);
        }
      }
    }
  }
  return {};
}

void Apportioner::shift_around(const std::vector<Edge>& cycle) {
  // room[0] is how far the even edges can rise while the odd edges fall. room[1] is the reverse.
  std::array<uint64_t, 2> room = {total_, total_};
  for (size_t i = 0; i < cycle.size(); ++i) {
    const uint64_t fraction = open_[cycle[i].first].fractions[cycle[i].second];
    room[i % 2] = std::min(room[i % 2], total_ - fraction);
    room[1 - i % 2] = std::min(room[1 - i % 2], fraction);
  }
  // The longer shift is less likely, so that the expected change is zero.
  const size_t rising = uniform_below(words_, room[0] + room[1]) < room[1] ? 0 : 1;
  for (size_t i = 0; i < cycle.size(); ++i) {
    Group& group = open_[cycle[i].first];
    uint64_t& fraction = group.fractions[cycle[i].second];
    fraction = i % 2 == rising ? fraction + room[rising] : fraction - room[rising];
    if (fraction < total_) continue;
    fraction = 0;
    ++group.shares[cycle[i].second];
  }
}

}  // namespace ladle
