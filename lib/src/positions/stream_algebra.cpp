#include "positions/stream_algebra.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "positions/sorted_run.hpp"
#include "random/draws.hpp"

namespace ladle {
namespace {

constexpr size_t kBatchKeys = 4096;

class Merge final : public PositionStream {
 public:
  Merge(Positions first, Positions second) : first_(std::move(first)), second_(std::move(second)) {}

  PositionBatch next() override {
    if (a_.empty()) a_ = first_->next();
    if (b_.empty()) b_ = second_->next();
    if (b_.empty() || (!a_.empty() && a_.back() <= b_.front())) return std::exchange(a_, {});
    if (a_.empty() || b_.back() <= a_.front()) return std::exchange(b_, {});
    // A long stretch of one stream passes through without a copy.
    constexpr size_t kLongStretch = 256;
    if (a_.size() > kLongStretch && a_[kLongStretch] < b_.front()) {
      const PositionBatch stretch(a_.begin(), std::lower_bound(a_.begin(), a_.end(), b_.front()));
      a_ = a_.subspan(stretch.size());
      return stretch;
    }
    return interleave();
  }

 private:
  PositionBatch interleave() {
    batch_.resize(std::min(kBatchKeys, a_.size() + b_.size()));
    const PositionBatch a = a_;
    const PositionBatch b = b_;
    size_t i = 0;
    size_t j = 0;
    while (i < a.size() && j < b.size() && i + j < batch_.size()) {
      const size_t from_a = a[i] <= b[j] ? 1 : 0;
      batch_[i + j] = std::min(a[i], b[j]);
      i += from_a;
      j += 1 - from_a;
    }
    a_ = a.subspan(i);
    b_ = b.subspan(j);
    return {batch_.data(), i + j};
  }

  Positions first_;
  Positions second_;
  PositionBatch a_;
  PositionBatch b_;
  std::vector<uint64_t> batch_;
};

class Complement final : public PositionStream {
 public:
  Complement(Positions left_out, uint64_t population)
      : left_out_(std::move(left_out)),
        population_(population),
        batch_(std::min<uint64_t>(population, kBatchKeys)) {}

  PositionBatch next() override {
    size_t size = 0;
    while (size < batch_.size() && position_ < population_) {
      if (holes_.empty()) holes_ = left_out_->next();
      const uint64_t hole = holes_.empty() ? population_ : holes_.front();
      const size_t count = std::min<uint64_t>(hole - position_, batch_.size() - size);
      std::iota(batch_.data() + size, batch_.data() + size + count, position_);
      size += count;
      position_ += count;
      if (position_ == hole && !holes_.empty()) {
        ++position_;
        holes_ = holes_.subspan(1);
      }
    }
    return {batch_.data(), size};
  }

 private:
  Positions left_out_;
  uint64_t population_;
  std::vector<uint64_t> batch_;
  PositionBatch holes_;
  uint64_t position_ = 0;
};

class Distinct final : public PositionStream {
 public:
  explicit Distinct(Positions positions) : positions_(std::move(positions)) {}

  PositionBatch next() override {
    for (PositionBatch positions = positions_->next(); !positions.empty();
         positions = positions_->next()) {
      positions = {std::lower_bound(positions.begin(), positions.end(), lowest_new_),
                   positions.end()};
      if (positions.empty()) continue;
      lowest_new_ = positions.back() + 1;
      if (std::adjacent_find(positions.begin(), positions.end()) == positions.end())
        return positions;
      batch_.assign(positions.begin(), positions.end());
      return without_repeats(batch_);
    }
    return {};
  }

 private:
  Positions positions_;
  std::vector<uint64_t> batch_;
  uint64_t lowest_new_ = 0;
};

class AllCopies final : public PositionStream {
 public:
  AllCopies(uint64_t population, uint64_t copies) : population_(population), copies_(copies) {}

  PositionBatch next() override {
    batch_.clear();
    while (position_ < population_ && batch_.size() < 4 * kKiB) {
      batch_.push_back(position_);
      if (++done_ < copies_) continue;
      done_ = 0;
      ++position_;
    }
    return batch_;
  }

 private:
  uint64_t population_;
  uint64_t copies_;
  uint64_t position_ = 0;
  uint64_t done_ = 0;
  std::vector<uint64_t> batch_;
};

}  // namespace

Positions merge_of(Positions first, Positions second) {
  return std::make_unique<Merge>(std::move(first), std::move(second));
}

Positions complement_of(Positions left_out, uint64_t population) {
  return std::make_unique<Complement>(std::move(left_out), population);
}

Positions all_positions() {
  return complement_of(stream_of({}), kMaxPopulation);
}

Positions copies_of_all(uint64_t population, uint64_t copies) {
  return std::make_unique<AllCopies>(population, copies);
}

Positions distinct_of(Positions positions) {
  return std::make_unique<Distinct>(std::move(positions));
}

}  // namespace ladle
