#include "parquet/arrow/batch_pass.hpp"

#include <algorithm>
#include <deque>

#include "base/ordered_pipeline.hpp"
#include "output/format_writer.hpp"
#include "parquet/data_set.hpp"
#include "parquet/memory_shares.hpp"

namespace ladle::parquet {
namespace {

/// The most stored bytes that one task reads. While they are converted, they are held a few times.
constexpr uint64_t kBytesOfATask = 512 * kKiB;
constexpr uint64_t kCopiesOfATask = 8;
constexpr size_t kTasksOfAThread = 2;

/// A batch that is opened by the first task that needs it.
struct SharedBatch {
  MessagePlace place;
  std::shared_ptr<const IpcDictionaries> dictionaries;
  Mutex mutex;
  std::shared_ptr<IpcBatch> opened LADLE_GUARDED_BY(mutex);
};

/// Rows of one batch that lie close together.
struct Window {
  std::shared_ptr<SharedBatch> batch;
  std::vector<uint64_t> rows = {};
};

struct BatchTask {
  /// What is left to convert.
  std::deque<Window> windows;
  /// How many rows to try at once. The plan knows only the mean size of a batch's rows.
  size_t portion = 0;
  /// The rows that were converted last.
  std::vector<Record> rows;
  RowBlock bytes;
};

class BatchReading {
 public:
  BatchReading(const BatchPass& pass, Context& context)
      : pass_(pass),
        file_(pass.file),
        context_(context),
        common_(DataSet::of(pass.header.layout()).table->schema()),
        costs_(file_.input().source().costs()),
        ranges_(
            file_.input().source().open_ranges(Access::random, ByteSource::Reads::any, context)),
        meter_(pass.is_scan ? file_.input().scan_meter(context.ledger()) : context.ledger().fetch) {
    const Schema& own = pass.description.schema();
    for (const size_t leaf : pass.leaves) {
      const size_t place = common_.leaves()[leaf].column;
      if (const Field* column = own.find_column(common_.columns()[place].name, place))
        columns_.push_back(static_cast<size_t>(column - own.columns().data()));
    }
    std::ranges::sort(columns_);
    columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
    // A table without columns would have no rows.
    if (columns_.empty()) columns_.push_back(0);
  }

  void run(const RowConsumer& consume) {
    // A compressed batch is assumed to grow fourfold.
    const uint64_t bytes_of_a_thread =
        kTasksOfAThread * kCopiesOfATask * kBytesOfATask + 4 * file_.largest_compressed_batch();
    const uint64_t memory = context_.memory(budget::parquet::kSlices) +
                            context_.part_of(budget::parquet::kPagesAllowance);
    const unsigned wanted = std::max(context_.threads(), costs_.waiting_threads);
    const auto threads =
        static_cast<unsigned>(std::clamp<uint64_t>(memory / bytes_of_a_thread, 1, wanted));
    OrderedPipeline<BatchTask> pipeline(
        context_.pool(), threads, [this](BatchTask& task) { return plan(task); },
        [this](BatchTask& task) { convert(task); }, Claimers::all, kTasksOfAThread);
    while (BatchTask* task = pipeline.next([this] { context_.check_in(); })) {
      for (consume(task->rows, pipeline); !task->windows.empty(); consume(task->rows, pipeline)) {
        pipeline.finish_deferred();
        context_.check_in();
        convert(*task);
      }
      context_.progress(pass_.is_scan ? "reading" : "fetching",
                        task->rows.back().position - pass_.first, file_.rows());
    }
  }

 private:
  RowRecipe recipe_of(const ParquetFile& file) const {
    return recipe_for(file, common_, pass_.leaves, pass_.header.name(),
                      pass_.header.intent().source.value_or(""));
  }

  bool plan(BatchTask& task) {
    task.portion = 0;
    // A remote task has one window, so that many requests are in flight.
    const size_t most_windows = costs_.link ? 1 : 64;
    for (uint64_t bytes = 0; bytes < kBytesOfATask && task.windows.size() < most_windows &&
                             task.portion < RowBatch::kMostRows;) {
      const PositionBatch next = pass_.cursor.peek_below(pass_.first + file_.rows());
      if (next.empty()) break;
      bytes += add_window(next.front() - pass_.first, kBytesOfATask - bytes, task);
    }
    return task.portion > 0;
  }

  /// Adds `first_row` and the wanted rows near it, within about `room` bytes. Returns their bytes.
  uint64_t add_window(uint64_t first_row, uint64_t room, BatchTask& task) {
    if (!batch_ || first_row >= batch_->place.first_row + batch_->place.rows)
      enter(file_.batch(file_.batch_of(first_row)));
    const MessagePlace& place = batch_->place;
    const uint64_t row_bytes = (place.is_compressed ? 4 : 1) * place.body_bytes / place.rows +
                               dictionary_value_bytes_ + 2 * pass_.leaves.size() + 1;
    const uint64_t longest_gap =
        std::max(costs_.break_even_gap_bytes, costs_.link ? kBytesOfATask : 0) * columns_.size() /
            row_bytes +
        1;
    const uint64_t end = std::min(first_row + room / row_bytes + 1, place.first_row + place.rows);

    std::vector<uint64_t>& rows = task.windows.emplace_back(Window{batch_}).rows;
    for (PositionBatch next; task.portion < RowBatch::kMostRows &&
                             !(next = pass_.cursor.peek_below(pass_.first + end)).empty();
         pass_.cursor.skip(1)) {
      const uint64_t row = next.front() - pass_.first - place.first_row;
      if (!rows.empty() && row - rows.back() > longest_gap) break;
      rows.push_back(row);
      ++task.portion;
    }
    return (rows.back() + 1 - rows.front()) * row_bytes;
  }

  void enter(const MessagePlace& batch) {
    const std::vector<MessagePlace>& all = file_.dictionaries();
    for (; next_dictionary_ < all.size() && all[next_dictionary_].first_row <= batch.first_row;
         ++next_dictionary_) {
      const MessagePlace& place = all[next_dictionary_];
      file_.translating([&] {
        dictionaries_ = file_.schema().add_dictionary(
            dictionaries_.get(), file_.open(place, *ranges_, meter_, context_));
      });
      dictionary_value_bytes_ =
          std::max(dictionary_value_bytes_, place.body_bytes / (place.rows + 1));
    }
    batch_ = std::make_shared<SharedBatch>();
    batch_->place = batch;
    batch_->dictionaries = dictionaries_;
  }

  /// Converts as many of the task's rows as fit in its memory, and at least one.
  void convert(BatchTask& task) const {
    std::optional<std::string> bytes;
    std::vector<IpcRows> portion;
    file_.translating([&] {
      for (;; task.portion = divide_up(task.portion, 2)) {
        portion = portion_of(task);
        bytes = file_.schema().to_parquet(portion, columns_,
                                          task.portion > 1 ? 3 * kBytesOfATask : UINT64_MAX);
        if (bytes) return;
      }
    });
    task.rows.clear();
    for (const IpcRows& converted : portion) {
      Window& window = task.windows.front();
      for (const uint64_t row : converted.rows)
        task.rows.push_back({pass_.first + window.batch->place.first_row + row, {}});
      window.rows.erase(window.rows.begin(), window.rows.begin() + std::ssize(converted.rows));
      if (window.rows.empty()) task.windows.pop_front();
    }
    portion.clear();
    task.portion += task.portion / 4 + 1;
    assemble(std::move(bytes).value(), task);
  }

  std::vector<IpcRows> portion_of(const BatchTask& task) const {
    std::vector<IpcRows> portion;
    for (size_t left = task.portion; const Window& window : task.windows) {
      if (left == 0) break;
      portion.push_back(
          {open(*window.batch), std::span(window.rows).first(std::min(left, window.rows.size()))});
      left -= portion.back().rows.size();
    }
    return portion;
  }

  /// Gives the task's rows their bytes, from the Parquet file that holds them.
  void assemble(std::string bytes, BatchTask& task) const {
    // The other threads have tasks of their own.
    WorkerState quiet;
    Context alone(context_, quiet);
    const ParquetFile file(file_.input(), std::move(bytes), /*has_rows=*/true, alone);
    const RowRecipe recipe = recipe_of(file);
    PageTally unreported;
    task.bytes.clear();
    read_rows({file, common_, recipe, 0, nullptr, unreported},
              [&](std::span<const Record> rows, Executor& /*executor*/) {
                for (const Record& row : rows) task.bytes.add(row.bytes);
              });
    assert(task.bytes.size() == task.rows.size());
    for (size_t row = 0; row < task.rows.size(); ++row) task.rows[row].bytes = task.bytes.row(row);
  }

  std::shared_ptr<IpcBatch> open(SharedBatch& batch) const {
    const Lock lock(batch.mutex);
    if (!batch.opened)
      batch.opened = file_.schema().open_batch(file_.open(batch.place, *ranges_, meter_, context_),
                                               batch.dictionaries);
    return batch.opened;
  }

  const BatchPass& pass_;
  const ArrowFile& file_;
  Context& context_;
  const Schema& common_;
  ReadCosts costs_;
  std::unique_ptr<RangeReader> ranges_;
  Meter& meter_;
  /// The file's own columns that are read.
  std::vector<size_t> columns_;

  std::shared_ptr<SharedBatch> batch_;
  std::shared_ptr<const IpcDictionaries> dictionaries_;
  size_t next_dictionary_ = 0;
  uint64_t dictionary_value_bytes_ = 0;
};

}  // namespace

void read_batches(const BatchPass& pass, Context& context, const RowConsumer& consume) {
  BatchReading(pass, context).run(consume);
  pass.file.input().source().check_unchanged();
}

}  // namespace ladle::parquet
