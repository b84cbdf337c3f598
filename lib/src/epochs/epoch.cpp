#include "epochs/epoch.hpp"

#include "epochs/stretch.hpp"
#include "output/format_writer.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

RunOptions run_options_for(const RecordLookup& lookup,
                           const std::function<void(std::string_view)>& on_note) {
  const Context& shared = lookup.population().context();
  RunOptions options = lookup.population().options();
  options.memory = shared.memory();
  options.threads = shared.threads();
  options.on_note = on_note;
  options.on_progress = nullptr;
  return options;
}

uint64_t memory_for_ready_records(const Budget& job) {
  return job.memory(budget::epoch::kReady) + budget::epoch::kReadyAllowance;
}

EpochOptions completed(EpochOptions options, uint64_t records) {
  options.share.records = records;
  assert(options.share.start <= records && options.share.rank < options.share.world_size);
  return options;
}

}  // namespace

/// Puts records into the queue, as the caller is to get them.
class Epoch::QueueSink final : public RecordSink {
 public:
  /// It keeps a copy of the first `copies` records.
  QueueSink(Epoch& epoch, uint64_t copies) : queue_(epoch.queue_), copies_(copies) {
    const Layout& layout = epoch.lookup_.population().header().layout();
    if (layout.format->make_printer != nullptr && !epoch.options_.keeps_rows)
      printed_layout_ = &layout;
    if (printed_layout_ != nullptr) print_ = make_printer();
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    open_.bytes.append(fragment);
    if (!last) return;
    open_.end_row();
    if (open_.bytes.size() + open_.size() >= 256 * kKiB) flush();
  }

  void flush() override {
    if (print_) open_ = printed(open_, print_);
    push(open_);
  }

  std::unique_ptr<SinkBatch> make_batch() override {
    if (print_) return std::make_unique<PrintingBatch>(*this);
    return make_row_batch([this](RowBlock& block) { push_after_open(block); });
  }

  RowBlock& copied() { return copied_; }

 private:
  class PrintingBatch final : public SinkBatch {
   public:
    explicit PrintingBatch(QueueSink& sink) : sink_(sink), print_(sink.make_printer()) {}

    void take(std::span<const Record> records) override {
      for (const Record& record : records) {
        line_.clear();
        print_(record.bytes, line_);
        block_.add(line_);
      }
    }

    void end() override { sink_.push_after_open(block_); }

   private:
    QueueSink& sink_;
    RecordPrinter print_;
    std::string line_;
    RowBlock block_;
  };

  RecordPrinter make_printer() const {
    return printed_layout_->format->make_printer(*printed_layout_, /*has_added_columns=*/true);
  }

  static RowBlock printed(const RowBlock& rows, const RecordPrinter& print) {
    RowBlock lines;
    std::string line;
    for (size_t row = 0; row < rows.size(); ++row, line.clear()) {
      print(rows.row(row), line);
      lines.add(line);
    }
    return lines;
  }

  void push_after_open(RowBlock& block) {
    flush();
    push(block);
  }

  void push(RowBlock& block) {
    for (size_t row = 0; row < block.size() && copied_.size() < copies_; ++row)
      copied_.add(block.row(row));
    queue_.push(block);
  }

  RecordQueue& queue_;
  /// Null unless the records are printed.
  const Layout* printed_layout_ = nullptr;
  RecordPrinter print_;
  /// The records that came one by one.
  RowBlock open_;
  uint64_t copies_;
  RowBlock copied_;
};

Epoch::Epoch(RecordLookup& lookup, const EpochOptions& options,
             const std::function<void(std::string_view)>& on_note)
    : lookup_(lookup),
      options_(completed(options, lookup.size())),
      order_(lookup.size(), options.seed, options.epoch),
      run_options_(run_options_for(lookup, on_note)),
      context_(run_options_, lookup.population().context().system()),
      queue_(memory_for_ready_records(context_)),
      thread_(context_.pool().start([this] {
        try {
          read_all();
          queue_.end(nullptr);
        } catch (...) {
          queue_.end(std::current_exception());
        }
      })) {}

Epoch::~Epoch() {
  queue_.close();
  context_.cancel();
  lookup_.interrupt(run_options_);
}

void Epoch::read_all() {
  const EpochShare& share = options_.share;
  uint64_t padding = share.padding();
  // A rank pads with the start of the batch that it has first in the whole epoch.
  const bool has_padding_at_hand = share.start == 0 && share.own_before(share.end()) >= padding;
  QueueSink sink(*this, has_padding_at_hand ? padding : 0);
  read_share(share, share.end(), sink);
  queue_.push(sink.copied());
  if (has_padding_at_hand) return;
  for (uint64_t place = share.rank * share.batch_size; padding > 0; place = 0) {
    const EpochShare all{
        .records = share.records, .batch_size = share.batch_size, .start = place % share.records};
    const uint64_t count = std::min(padding, all.records - all.start);
    read_share(all, all.start + count, sink);
    padding -= count;
  }
}

void Epoch::read_share(const EpochShare& share, uint64_t end, RecordSink& sink) {
  if (share.own_before(end) == 0) return;
  const EpochPlan plan = plan_for(share);
  const uint64_t order_memory =
      context_.memory(budget::epoch::kOrder) + budget::epoch::kSortingAllowance;
  std::optional<OrderWalk> walk;
  for (uint64_t place = share.start, stop = 0; place < end; place = stop) {
    stop = std::min(plan.end_of_stretch(share, place), end);
    const uint64_t count = share.own_before(stop) - share.own_before(place);
    if (count == 0) break;
    std::optional<Stretch> stretch;
    const auto begin_stretch = [&] {
      if (!walk) walk.emplace(order_, place, context_, order_memory);
      stretch.emplace(order_, *walk, share, Extent{place, stop - place}, context_);
    };
    begin_stretch();
    const bool is_the_rest = place >= plan.rest_from;
    lookup_.in_turn(run_options_, context_, [&](bool is_retry) {
      if (is_retry) {
        walk.reset();
        begin_stretch();
      }
      StreamCursor cursor(stretch->take_positions(), density_of(count, share.records));
      is_the_rest ? lookup_.take_many(cursor, *stretch)
                  : lookup_.take_few(cursor, *stretch, plan.max_gap);
    });
    std::move(*stretch).drain(sink);
    sink.flush();
  }
}

EpochPlan Epoch::plan_for(const EpochShare& share) {
  EpochPlan plan;
  lookup_.in_turn(run_options_, context_, [&](bool /*is_retry*/) {
    plan = plan_epoch(lookup_.population(), share, order_.is_shuffled(),
                      memory_for_ready_records(context_));
    if (options_.keeps_rows) lookup_.complete_schema();
  });
  const auto rest =
      static_cast<double>(share.own_before(share.end()) - share.own_before(plan.rest_from));
  const double spilled =
      rest * plan.record_bytes - static_cast<double>(context_.memory(budget::epoch::kRecords));
  // Only an input that can be fetched from has another way, or a record size that is known.
  if (spilled <= 0 || !plan.can_fetch) return plan;
  try {
    context_.require_scratch(spilled);
  } catch (const IoError& error) {
    context_.note(std::string(error.what()) + "; fetching each record instead, which reads more");
    plan.rest_from = share.end();
  }
  return plan;
}

}  // namespace ladle
