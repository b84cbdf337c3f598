#include "parquet/read/row_assembler.hpp"

#include <algorithm>
#include <list>

#include "base/buffer.hpp"
#include "parquet/read/level_check.hpp"

namespace ladle::parquet {
namespace {

/// A batch starts with one block of each leaf, and then adds about this many bytes of further
/// blocks.
constexpr size_t kBatchBytes = 256 * kKiB;
constexpr size_t kMostBatchRows = 8 * kKiB;

/// The blocks of one leaf that hold some rows.
struct Source {
  std::vector<SliceBlock> blocks;
  /// The number of rows to skip at the start of the first block.
  size_t skipped = 0;
};

/// The slices of one leaf that have been decoded but not yet consumed.
class Arrived {
 public:
  void add(Bundles& bundles) {
    for (SliceStore::Bundle& bundle : bundles) {
      rows_ += bundle.rows();
      bundles_.push_back(std::move(bundle));
    }
  }

  /// The number of rows that have arrived in this round so far.
  uint64_t rows() const { return rows_; }
  /// The rows whose blocks are in memory.
  size_t open_rows() const { return open_rows_; }

  /// Returns the size of the next block if it holds only one row's slice, and otherwise 0.
  size_t size_of_long_slice() const {
    const auto& next = bundles_.front().next_block();
    return next.rows == 1 ? next.size : 0;
  }

  /// Brings the next block into memory, and returns its size.
  size_t open_block() {
    const SliceBlock& block = open_.blocks.emplace_back(bundles_.front().take_block());
    if (bundles_.front().is_used_up()) bundles_.pop_front();
    open_rows_ += block.rows;
    return block.slots.size();
  }

  /// Moves the next `count` rows to `source`. Every open block except the last must end within
  /// those rows.
  void take_rows(size_t count, Source& source) {
    std::swap(source, open_);
    open_.blocks.clear();
    open_.skipped = 0;
    open_rows_ -= count;
    if (open_rows_ == 0) return;
    open_.skipped = open_.blocks.emplace_back(source.blocks.back()).rows - open_rows_;
  }

 private:
  std::list<SliceStore::Bundle> bundles_;
  uint64_t rows_ = 0;
  Source open_;
  size_t open_rows_ = 0;
};

/// Some rows with the blocks that hold them.
struct RowsTask {
  size_t group = 0;
  std::vector<Source> sources;
  std::vector<Record> rows;
  Buffer bytes;
};

/// Reads the slots of one leaf's blocks.
class SlotReader {
 public:
  explicit SlotReader(const Source& source) : next_block_(source.blocks.begin()) {
    for (size_t i = 0; i < source.skipped; ++i) next();
  }

  std::string_view next() {
    if (rest_.empty()) rest_ = (next_block_++)->slots;
    const std::string_view slot(rest_.data(), end_of_slot(rest_.data()));
    rest_.remove_prefix(slot.size());
    return slot;
  }

 private:
  std::vector<SliceBlock>::const_iterator next_block_;
  std::string_view rest_;
};

char* put(std::string_view bytes, char* out) {
  return out + bytes.copy(out, bytes.size());
}

/// Estimates the mean size of a row's lists in each row group, and returns the largest of those
/// means.
uint64_t mean_list_bytes(const RowPass& pass) {
  uint64_t longest = 0;
  for (size_t group = 0; group < pass.file.groups(); ++group) {
    const uint64_t rows = pass.file.rows_of(group);
    uint64_t bytes = 0;
    for (const RowRecipe::Slot& slot : pass.recipe.slots) {
      if (rows == 0 || slot.common.highest_repetition == 0) continue;
      const Chunk chunk = pass.file.chunk(group, slot.leaf);
      bytes += std::min(chunk.entries / rows, kGiB) * (2 + slot.common.type.width) +
               chunk.uncompressed_size / rows;
    }
    longest = std::max(longest, std::min(bytes, kGiB));
  }
  return longest;
}

class RowAssembler {
 public:
  explicit RowAssembler(const RowPass& pass)
      : pass_(pass),
        context_(pass.file.context()),
        pages_(pass),
        limit_(pass.file),
        levels_(pass.schema, pass.recipe) {
    constant_bytes_ = pass.recipe.after.size();
    for (const RowRecipe::Slot& slot : pass.recipe.slots) constant_bytes_ += slot.before.size();
  }

  void run(const RowConsumer& consume) {
    constexpr size_t kTasksPerThread = 2;
    // A task's memory includes its assembled rows, and what a sink's batch makes from them.
    const size_t task_bytes = 2 * (kBatchBytes + pass_.recipe.slots.size() * pages_.block_bytes() +
                                   2 * mean_list_bytes(pass_));
    OrderedPipeline<RowsTask> pipeline(
        context_.pool(),
        context_.affordable_threads(context_.threads(), kTasksPerThread * task_bytes),
        [this](RowsTask& task) { return plan(task); }, [this](RowsTask& task) { assemble(task); },
        Claimers::all, kTasksPerThread);
    try {
      while (const RowsTask* task = pipeline.next([this] { report_progress(); })) {
        consume(task->rows, pipeline);
        passed_rows_ = task->rows.back().position + 1 - pass_.first;
        report_progress();
      }
    } catch (...) {
      is_abandoned_ = true;  // Another thread may be waiting for a whole row group.
      throw;
    }
  }

 private:
  void report_progress() const {
    if (is_abandoned_) throw Cancelled();
    context_.progress(pass_.cursor != nullptr ? "fetching" : "reading", passed_rows_,
                      pass_.file.rows());
  }

  bool plan(RowsTask& task) {
    while (!round_ || whole_rows() == planned_rows_) {
      PageTask* const pages = pages_.next([this] { report_progress(); });
      if (pages == nullptr) return false;
      receive(*pages);
      report_progress();
    }
    cut_batch(task);
    return true;
  }

  uint64_t whole_rows() const {
    if (arrived_.empty()) return round_->wanted.count();
    return ended_leaves_ + 1 < arrived_.size()
               ? 0
               : std::ranges::min(arrived_, {}, &Arrived::rows).rows();
  }

  void receive(PageTask& task) {
    if (task.round != round_) {
      arrived_.assign(pass_.recipe.slots.size(), {});
      round_ = task.round;
      planned_rows_ = next_row_ = ended_leaves_ = 0;
    }
    if (!task.chunk) return;
    const std::shared_ptr<ChunkRead> chunk = std::move(task.chunk);  // Frees its dictionary soon.
    PickedSlices picked = std::exchange(task.picked, {});
    Arrived& arrived = arrived_[static_cast<size_t>(chunk->slot - pass_.recipe.slots.data())];
    open_slice_.append(picked.head, limit_);
    if (picked.begins_a_row) end_open_slice(arrived);
    arrived.add(picked.bundles);
    open_slice_.append(picked.tail, limit_);
    if (!task.ends_chunk) return;
    end_open_slice(arrived);
    ++ended_leaves_;
    if (arrived.rows() != round_->wanted.count()) {
      pass_.file.throw_damaged(round_->group, chunk->slot->leaf, "its pages hold too few rows");
    }
  }

  void end_open_slice(Arrived& arrived) {
    if (open_slice_.size() == 0) return;
    limit_.check(open_slice_.size());
    Bundles bundles;
    BundleMaker maker(round_->store, 0, bundles);
    maker.add(std::exchange(open_slice_, {}).bytes());
    maker.finish();
    arrived.add(bundles);
  }

  /// Opens one block of each leaf, and then further blocks of the leaves that run out first.
  /// Returns the number of rows that are available in all leaves.
  size_t open_blocks() {
    const size_t most = std::min<uint64_t>(
        {whole_rows() - planned_rows_, kMostBatchRows, kBatchBytes / (constant_bytes_ + 1) + 1});
    size_t rows = 0;
    for (size_t bytes = 0; rows < most && bytes < kBatchBytes;) {
      check_size_of_row(rows);
      size_t reached = most;
      for (Arrived& arrived : arrived_) {
        if (arrived.open_rows() == rows) {
          const size_t size = arrived.open_block();
          bytes += rows == 0 ? 0 : size;
        }
        reached = std::min(reached, arrived.open_rows());
      }
      rows = reached;
    }
    return rows;
  }

  /// Checks the size of the lists in row `row` of the batch. Each of the row's slices is within the
  /// limit, but their sum may not be.
  void check_size_of_row(size_t row) const {
    uint64_t bytes = 0;
    for (size_t i = 0; i < arrived_.size(); ++i) {
      const bool is_in_list = pass_.recipe.slots[i].common.highest_repetition > 0;
      if (is_in_list && arrived_[i].open_rows() == row) bytes += arrived_[i].size_of_long_slice();
    }
    limit_.check(bytes);
  }

  void cut_batch(RowsTask& task) {
    task.group = round_->group;
    const size_t count = open_blocks();
    task.sources.resize(arrived_.size());
    for (size_t i = 0; i < arrived_.size(); ++i) arrived_[i].take_rows(count, task.sources[i]);
    const uint64_t first = pass_.first + pass_.file.borders()[round_->group];
    task.rows.resize(count);
    for (Record& row : task.rows) {
      next_row_ = round_->wanted.first_in(next_row_, RowSet::kNone);
      row.position = first + next_row_++;
    }
    planned_rows_ += count;
  }

  void assemble(RowsTask& task) const {
    size_t most_bytes = task.rows.size() * constant_bytes_;
    std::vector<SlotReader> readers;
    readers.reserve(task.sources.size());
    for (const Source& source : task.sources) {
      readers.emplace_back(source);
      for (const SliceBlock& block : source.blocks) most_bytes += block.slots.size();
    }
    const size_t roomy = round_up(most_bytes + 1, kBatchBytes / 2);
    if (task.bytes.size() < most_bytes + 1 || task.bytes.size() > roomy + kMiB) {
      task.bytes = Buffer(roomy);
    }
    char* out = task.bytes.data();
    std::vector<std::string_view> slots(readers.size());
    for (Record& row : task.rows) {
      const char* const start = out;
      for (size_t i = 0; i < readers.size(); ++i) {
        slots[i] = readers[i].next();
        out = put(slots[i], put(pass_.recipe.slots[i].before, out));
      }
      if (const std::optional<size_t> bad = levels_.first_bad_slot(slots)) {
        pass_.file.throw_damaged(task.group, pass_.recipe.slots[*bad].leaf,
                                 "the parts of a row do not fit together");
      }
      out = put(pass_.recipe.after, out);
      row.bytes = {start, out};
    }
    for (Source& source : task.sources) source.blocks.clear();
  }

  const RowPass& pass_;
  Context& context_;
  PageFetcher pages_;
  const RowLimit limit_;
  const LevelCheck levels_;
  size_t constant_bytes_;
  std::atomic<uint64_t> passed_rows_ = 0;
  std::atomic<bool> is_abandoned_ = false;

  std::shared_ptr<Round> round_;
  std::vector<Arrived> arrived_;
  /// The slice of the latest wanted row in the leaf that is being received, if that row may
  /// continue in the next task.
  GrowingSlice open_slice_;
  uint64_t ended_leaves_ = 0;
  uint64_t planned_rows_ = 0;
  uint64_t next_row_ = 0;
};

}  // namespace

void read_rows(const RowPass& pass, const RowConsumer& consume) {
  RowAssembler(pass).run(consume);
}

}  // namespace ladle::parquet
