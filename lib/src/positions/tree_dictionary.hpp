#pragma once

#include <algorithm>
#include <memory_resource>
#include <set>

#include "positions/sorted_run.hpp"
#include "random/draws.hpp"

namespace ladle {

/// An ordered set of positions, with the interface of HashDictionary. It needs no sorting step.
class TreeDictionary {
 public:
  /// The memory for a position's tree node, and for its value in the run that `sorted` returns.
  static constexpr uint64_t kBytesPerPosition = 48;

  TreeDictionary(uint64_t capacity, uint64_t /*seed*/)
      : nodes_(capacity * (kBytesPerPosition - sizeof(uint64_t))),
        arena_(nodes_.data(), nodes_.size()) {}

  uint64_t size() const { return positions_.size(); }

  void insert(const DrawBatch& batch, const OnStep& on_step) {
    batch.generate([&](PositionBatch draws) {
      positions_.insert(draws.begin(), draws.end());
      on_step();
    });
  }

  SortedRun sorted() && {
    SortedRun run{Buffer(size() * sizeof(uint64_t)), {}};
    std::ranges::copy(positions_, run.parts.emplace_back(run.storage.as<uint64_t>()).begin());
    return run;
  }

 private:
  Buffer nodes_;
  std::pmr::monotonic_buffer_resource arena_;
  std::pmr::set<uint64_t> positions_{&arena_};
};

}  // namespace ladle
