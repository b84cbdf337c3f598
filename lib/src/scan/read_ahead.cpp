#include "scan/read_ahead.hpp"

#include <algorithm>

#include "scan/chunk_reader.hpp"
#include "storage/workers.hpp"

namespace ladle {
namespace {

/// The largest share of the decoding memory that the workers' decoders take. The chunks get the
/// rest.
constexpr MemoryShare kDecoders{1, 2};

/// Returns the decoder memory for each worker. A worker that has several threads can use more than
/// one window.
uint64_t decoder_memory_for(const Context& context, unsigned workers, uint64_t window) {
  const uint64_t most = kDecoders.of(context.decoding_memory()) / workers;
  return context.threads() >= 2 * workers ? most
                                          : std::min(most, 2 * window + worker_bytes(context));
}

unsigned threads_for_deferred(const Context& context) {
  const size_t chunk_size = usual_chunk_size(context);
  return context.affordable_threads(context.threads(),
                                    marked_chunk_bytes(chunk_size) + deferred_bytes(chunk_size));
}

}  // namespace

/// The chunks of the input that the consumer is currently reading.
class ReadAhead::Stream final : public ChunkStream {
 public:
  Stream(ReadAhead& whole, Input& input)
      : whole_(whole),
        input_(input),
        pipeline_(
            whole.context_.pool(), threads_for_deferred(whole.context_),
            [this](Task& task) { return claim(task); }, [](Task& /*task*/) {}, Claimers::consumer) {
  }

  Chunk* next() override {
    current_ = pipeline_.next();
    whole_.context_.pass_on(current_ != nullptr ? current_->notes : end_.notes);
    if (current_ == nullptr && end_.error) std::rethrow_exception(end_.error);
    return current_ != nullptr ? &current_->chunk : nullptr;
  }

  void load() override {
    if (current_->store == nullptr) return;
    if (!scanner_) scanner_ = input_.layout().make_scanner();
    Chunk& chunk = current_->chunk;
    chunk.reserve(usual_chunk_size(whole_.context_), *scanner_);
    current_->store->load(current_->offset, chunk);
    current_->release();
    chunk.map.clear(0, chunk.begin);
    chunk.map.clear(chunk.end, round_up(chunk.end, 64));
    ScanState state = chunk.state_before;
    chunk.scan(*scanner_, chunk.begin, chunk.end, state);
  }

  Executor& executor() override { return pipeline_; }
  uint64_t records() const override { return alone_ ? alone_->records() : end_.records; }
  const std::string& tail() const override { return alone_ ? alone_->tail() : end_.tail; }

 private:
  using Task = ChunkQueues::Waiting;

  bool claim(Task& task) {
    if (current_ != nullptr) current_->release();
    if (!alone_) {
      if (whole_.queues_.pop(task, end_, [this] { report_progress(); })) {
        ++taken_;
        report_progress();
        return true;
      }
      if (!end_.error || !ran_out_of_resources(end_.error)) return false;
      go_on_alone();
    }
    Chunk* const chunk = alone_->next();
    if (chunk != nullptr) std::swap(*chunk, task.chunk);
    task.notes.clear();
    return chunk != nullptr;
  }

  void go_on_alone() {
    whole_.stop();
    end_ = {};
    alone_.emplace(input_, whole_.context_, Pass{"reading"});
    for (uint64_t skipped = 0; skipped < taken_; ++skipped) {
      if (alone_->next() == nullptr) input_.source().throw_changed();
    }
  }

  void report_progress() const {
    whole_.context_.progress("reading", whole_.gauge_, whole_.stored_bytes_);
  }

  ReadAhead& whole_;
  Input& input_;
  std::unique_ptr<Scanner> scanner_;
  ChunkQueues::End end_;
  uint64_t taken_ = 0;
  std::optional<ChunkReader> alone_;
  Task* current_ = nullptr;
  OrderedPipeline<Task> pipeline_;
};

unsigned ReadAhead::affordable_workers(const Context& context, size_t inputs, uint64_t window,
                                       size_t waiting) {
  return ladle::affordable_workers(context, inputs, window, kDecoders.of(context.decoding_memory()),
                                   waiting);
}

ReadAhead::ReadAhead(std::vector<Input*> inputs, unsigned workers, uint64_t window,
                     Context& context)
    : inputs_(std::move(inputs)),
      workers_(workers),
      decoder_memory_(decoder_memory_for(context, workers, window)),
      context_(context),
      gauge_(context.ledger().scan, context.ledger().remote),
      queues_(inputs_.size(), workers,
              (context.decoding_memory() - workers * decoder_memory_) /
                  marked_chunk_bytes(usual_chunk_size(context)),
              context) {
  for (const Input* input : inputs_) stored_bytes_ += input->source().size();
  for (ChunkQueues::Worker& worker : queues_.workers()) {
    ThreadPool::Handle thread = context.pool().try_start([this, &worker] { serve(worker); });
    if (!thread) break;
    threads_.push_back(std::move(thread));
  }
}

std::unique_ptr<ChunkStream> ReadAhead::open(Input& input) {
  if (threads_.empty())
    return std::make_unique<ChunkReader>(input, context_, Pass{"reading", true});
  while (inputs_.at(opened_) != &input) ++opened_;
  queues_.turn_to(opened_);
  return std::make_unique<Stream>(*this, input);
}

void ReadAhead::serve(ChunkQueues::Worker& worker) {
  Context part(context_, workers_, decoder_memory_, worker.state);
  while (const std::optional<size_t> index = queues_.begin_input(worker)) {
    Input& input = *inputs_[*index];
    ChunkQueues::End end;
    try {
      ChunkReader reader(input, part, {"reading"});
      // A plain file's chunks are never stored in the scratch file, since reading the file again
      // would be as fast as reading a copy.
      while (Chunk* chunk = reader.next()) queues_.push(worker, *chunk, !input.is_plain());
      end.records = reader.records();
      end.tail = reader.tail();
    } catch (...) {
      end.error = std::current_exception();
    }
    end.notes = std::exchange(worker.state.notes, {});
    queues_.end_input(worker, std::move(end));
  }
}

void ReadAhead::stop() {
  queues_.close();
  threads_.clear();
  queues_.clear();
}

}  // namespace ladle
