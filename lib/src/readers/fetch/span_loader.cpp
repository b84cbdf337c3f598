#include <algorithm>
#include <future>
#include <utility>

#include "codecs/decoding_chain.hpp"
#include "index/rank_table.hpp"
#include "readers/fetch/cell_loader.hpp"

namespace ladle {
namespace {

/// Decodes forward from the start of a span.
class SpanCursor {
 public:
  SpanCursor(const Input& input, std::shared_ptr<const RangeReader> file, RestartTable table,
             uint64_t span, Context& context)
      : file_(std::move(file)) {
    const Decoding decoding{
        .name = input.name(), .codec = input.codec(), .start = table.point(span)};
    offset_ = decoding.start.decoded_offset;
    auto stored = std::make_unique<SpanStream>(
        *file_, std::move(table), span, SpanStream::Ahead::within_span, context.ledger().fetch);
    stored_ = stored.get();
    decoded_ = ladle::decode(std::make_unique<PeekStream>(std::move(stored)), decoding, context);
  }

  SpanStream& stored() { return *stored_; }

  void read(const ReadRequest& request) {
    if (request.offset < offset_) throw BadIndex("it is damaged");
    while (offset_ < request.offset) {
      if (skipped_.size() == 0) skipped_ = Buffer(60 * kKiB);
      decode(
          skipped_.as<char>().first(std::min<uint64_t>(skipped_.size(), request.offset - offset_)));
    }
    for (size_t done = 0; done < request.required;)
      done += decode({request.data + done, request.required - done});
  }

 private:
  size_t decode(std::span<char> out) {
    size_t count = 0;
    try {
      count = decoded_->read(out);
    } catch (const BadIndex&) {
      throw;
    } catch (const InputError&) {
      // This becomes BadIndex below. A pass from the start of the file will then show whether the
      // index or the file is at fault.
    }
    if (count == 0) throw BadIndex("the file cannot be decoded from one of its restart points");
    offset_ += count;
    return count;
  }

  std::shared_ptr<const RangeReader> file_;
  uint64_t offset_;
  SpanStream* stored_;  // The first link of the chain `decoded_`, which owns it.
  std::unique_ptr<ByteStream> decoded_;
  Buffer skipped_;
};

/// Loads cells by decoding spans. The cells of a batch all start in the same span. If a span has
/// more cells than fit in one batch, each of its batches takes over the previous batch's cursor.
class SpanLoader final : public CellLoader {
 public:
  SpanLoader(const Input& input, const RankSummary& ranks, const RestartTable& restarts,
             Context& context)
      : input_(input),
        ranks_(ranks),
        context_(context),
        restarts_(restarts),
        file_(input.source().open_ranges(Access::random, ByteSource::Reads::any, context_)),
        link_(input.source().costs().link),
        // For a remote input, many small batches keep more requests in flight.
        batch_bytes_(
            round_down(std::clamp<uint64_t>(link_ ? 0 : context_.memory(budget::kSpanBatch),
                                            256 * kKiB, 4 * kMiB),
                       kLargestCell)) {}

  unsigned threads(size_t batches_per_thread) const override {
    const uint64_t room = context_.memory(budget::kCodecs) + budget::kSpanDecodersAllowance;
    const uint64_t each = 4 * batches_per_thread * batch_bytes_ +
                          std::min<uint64_t>(restarts_.decoder_bytes(), 4 * kGiB) + kMiB / 2;
    const uint64_t waiting = link_ ? context_.part_of(link_->connections) : 0;
    return static_cast<unsigned>(
        std::clamp<uint64_t>(room / each, 1, std::max<uint64_t>(context_.threads(), waiting)));
  }

  void begin(ReadBatch& batch) override {
    if (batch.buffer.size() == 0) batch.buffer = Buffer(batch_bytes_);
    batch.requests.clear();
    batch.filled = 0;
    refused_span_.reset();
  }

  std::optional<size_t> place(ReadBatch& batch, uint64_t offset) override {
    const uint64_t span = offset < span_end_ ? span_ : restarts_.find(offset, span_);
    if (!batch.requests.empty() && (span != span_ || batch.filled == batch_bytes_)) {
      refused_span_ = span;
      return std::nullopt;
    }
    if (offset >= span_end_) enter(span);
    if (batch.requests.empty() ||
        batch.requests.back().offset + batch.requests.back().size != offset) {
      batch.requests.push_back({offset, batch.buffer.data() + batch.filled, 0, 0});
    }
    ReadRequest& request = batch.requests.back();
    request.size += ranks_.cell_size;
    request.required = std::min<uint64_t>(request.size, ranks_.bytes - request.offset);
    return std::exchange(batch.filled, batch.filled + ranks_.cell_size);
  }

  std::function<void()> seal(ReadBatch& batch) override {
    const auto job =
        std::make_shared<Job>(Job{restarts_, span_, refused_span_, std::move(handed_over_)});
    handed_over_ = refused_span_ == span_ ? job->to_next.get_future() : PendingCursor();
    return [this, &batch, job] { load(batch, std::move(*job)); };
  }

 private:
  using PendingCursor = std::future<std::unique_ptr<SpanCursor>>;

  struct Job {
    RestartTable restarts;
    uint64_t span;
    std::optional<uint64_t> next_span;
    PendingCursor from_previous;
    std::promise<std::unique_ptr<SpanCursor>> to_next = {};
  };

  void enter(uint64_t span) {
    span_ = span;
    const uint64_t first_block =
        std::max(restarts_.entry(span).stored_offset / context_.block_size(), counted_blocks_);
    const RestartEntry next = restarts_.entry(span + 1);
    span_end_ = next.decoded_offset;
    counted_blocks_ = std::max(divide_up(next.stored_offset, context_.block_size()), first_block);
    context_.ledger().needed_blocks += counted_blocks_ - first_block;
  }

  /// Each cursor on a remote input gets its own reader, because a remote reader reads ahead for
  /// only one cursor.
  std::shared_ptr<const RangeReader> file_for_a_cursor() const {
    if (!link_) return file_;
    return input_.source().open_ranges(Access::sequential, ByteSource::Reads::any, context_);
  }

  /// Takes `job` by value, so that a failure destroys the job and breaks its promise. Otherwise the
  /// next batch would wait for the cursor for ever.
  void load(const ReadBatch& batch, Job job) const {
    auto cursor = job.from_previous.valid()
                      ? job.from_previous.get()
                      : std::make_unique<SpanCursor>(input_, file_for_a_cursor(),
                                                     std::move(job.restarts), job.span, context_);
    for (const ReadRequest& request : batch.requests) cursor->read(request);
    if (job.next_span == job.span) return job.to_next.set_value(std::move(cursor));
    // The last cell may reach into the next batch's span. That batch then goes back to the start of
    // its span, and checks it.
    if (job.next_span && *job.next_span <= cursor->stored().span())
      ++context_.ledger().backward_seeks;
    if (job.next_span != cursor->stored().span()) cursor->stored().finish_span();
  }

  const Input& input_;
  const RankSummary& ranks_;
  Context& context_;
  RestartTable restarts_;
  std::shared_ptr<const RangeReader> file_;
  std::optional<Link> link_;
  size_t batch_bytes_;
  uint64_t span_ = 0;
  uint64_t span_end_ = 0;
  uint64_t counted_blocks_ = 0;
  /// The span of the cell that did not fit into the last batch.
  std::optional<uint64_t> refused_span_;
  PendingCursor handed_over_;
};

}  // namespace

std::unique_ptr<CellLoader> make_span_loader(const Input& input, const RankSummary& ranks,
                                             const RestartTable& restarts, Context& context) {
  return std::make_unique<SpanLoader>(input, ranks, restarts, context);
}

}  // namespace ladle
