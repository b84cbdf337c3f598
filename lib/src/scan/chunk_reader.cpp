#include "scan/chunk_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "base/text.hpp"
#include "ladle/error.hpp"
#include "scan/border_watch.hpp"
#include "storage/scheduler.hpp"
#include "storage/workers.hpp"

namespace ladle {
namespace {

size_t chunk_size_for(const Input& input, const Context& context, const Pass& pass) {
  if (!input.is_plain()) return usual_chunk_size(context);
  const ReadCosts costs = input.source().costs();
  size_t size = Scheduler::batch_bytes(costs, context.block_size());
  if (!pass.takes_records && !context.is_for_worker()) {
    const size_t affordable = std::bit_floor(context.memory(budget::kCountingChunk));
    size = std::max(size, std::min(costs.counting_batch_bytes, affordable));
  }
  return std::min(size, std::bit_ceil(std::max(input.data_end(), kPageSize)));
}

}  // namespace

ChunkReader::ChunkReader(Input& input, Context& context, const Pass& pass)
    : input_(input),
      context_(context),
      stage_(pass.stage),
      end_of_pass_(pass.first_chunk_only ? 0 : input.data_end()),
      scanner_(input.layout().make_scanner()),
      cell_size_(cell_size_for(context_.block_size())),
      claimed_(pass.start.value_or(input.layout().data_start)),
      meter_(input.scan_meter(context.ledger())),
      gauge_(meter_, context.ledger().remote),
      knows_lines_(!input.starts_midway() && !pass.start && !input.layout().format->is_binary) {
  using Pipeline = OrderedPipeline<Chunk>;
  if (pass.takes_records && !input.source().can_seek() && !scanner_->traits().is_archive)
    idle_timeout_ = std::chrono::milliseconds(2);
  end_.records = pass.records_before;
  end_.state.lines = input.layout().header_lines;
  watch_ = scanner_->traits().refusals_span_records ? std::make_unique<BorderWatch>(input.layout())
                                                    : scanner_->make_watch();
  const auto claim_chunk = [this](Chunk& chunk) { return claim(chunk); };
  if (input.is_plain()) {
    // A remote header would cost a round trip.
    skips_contents_ =
        scanner_->traits().is_archive && !pass.takes_records && !input.source().costs().link;
    ranges_ = input.source().open_ranges(skips_contents_ ? Access::random : Access::sequential,
                                         ByteSource::Reads::whole_pages, context);
    ranges_->expect_end(end_of_pass_);
  } else {
    stream_ = input.open_stream(context, pass.log);
  }
  const ReadCosts costs = input.source().costs();
  chunk_size_ = chunk_size_for(input, context_, pass);
  const size_t task_bytes =
      marked_chunk_bytes(chunk_size_) + (pass.takes_records ? deferred_bytes(chunk_size_) : 0);
  if (stream_) {
    const bool defers_work = pass.takes_records && input.source().can_seek();
    const unsigned helpers =
        defers_work ? context_.affordable_threads(context_.threads(), task_bytes) : 0;
    pipeline_.emplace(
        context_.pool(), std::min(context_.threads(), std::max(helpers, 2U)), claim_chunk,
        [](Chunk& /*chunk*/) {}, Claimers::one_other);
    return;
  }
  const unsigned wanted = context_.is_for_worker() || costs.link
                              ? context_.threads()
                              : std::max(context_.threads(), costs.waiting_threads);
  pipeline_.emplace(context_.pool(),
                    context_.affordable_threads(wanted, Pipeline::kTasksPerThread * task_bytes),
                    claim_chunk, [this](Chunk& chunk) { read_and_guess(chunk); });
}

ChunkReader::~ChunkReader() {
  if (stream_) stream_->interrupt();
}

Chunk* ChunkReader::next() {
  report_progress();  // The caller may have reported its own stage since the last chunk.
  Chunk* chunk = pipeline_->next([this] { report_progress(); });
  if (chunk == nullptr) {
    finish();
    return nullptr;
  }
  settle(*chunk);
  return chunk;
}

void ChunkReader::report_progress() const {
  context_.progress(stage_, gauge_, end_of_pass_);
}

bool ChunkReader::claim(Chunk& chunk) {
  const uint64_t data_end = input_.data_end();
  if (!stream_ && claimed_ >= data_end) return false;
  chunk.reserve(chunk_size_, *scanner_);
  chunk.offset = round_down(claimed_, context_.block_size());
  chunk.begin = claimed_ - chunk.offset;
  chunk.end = stream_
                  ? chunk.begin +
                        stream_->fill({chunk.bytes.data() + chunk.begin, chunk_size_ - chunk.begin},
                                      idle_timeout_)
                  : std::min<uint64_t>(chunk_size_, data_end - chunk.offset);
  claimed_ = chunk.offset + chunk.end;
  chunk.lookahead_end = chunk.end;
  if (stream_) look_ahead_in_stream(chunk);
  chunk.guess.reset();
  chunk.is_read_late = skips_contents_;
  chunk.tallies.assign(divide_up(chunk.end, cell_size_), Tally());
  chunk.map.clear(0, chunk.begin);
  chunk.map.clear(chunk.end, round_up(chunk.end, cell_size_));
  return chunk.end > chunk.begin;
}

/// Peeks at whole lines, and at only a few at first, so that it does not wait on a slow pipe for
/// more bytes than it needs.
void ChunkReader::look_ahead_in_stream(Chunk& chunk) {
  const size_t most = scanner_->traits().lookahead;
  for (size_t known = 0; scanner_->needs_lookahead(chunk.view(chunk.begin, chunk.lookahead_end),
                                                   chunk.end - chunk.begin);) {
    const size_t from = std::min(2 * known, most - 1);
    stream_->peek(from);
    const std::string_view ahead = stream_->peek_through(input_.layout().terminator, most, from);
    if (ahead.size() == known) return;
    known = ahead.copy(chunk.bytes.data() + chunk.end, most);
    chunk.lookahead_end = chunk.end + known;
  }
}

/// The lookahead may pass the end of a narrowed input, since the file continues there.
void ChunkReader::read_with_lookahead(Chunk& chunk, size_t from, size_t to) const {
  const auto read_up_to = [&](size_t start, size_t stop) {
    start = round_down(start, ranges_->alignment());
    ranges_->read({chunk.offset + start, chunk.bytes.data() + start,
                   round_up(stop - start, ranges_->alignment()), stop - start},
                  meter_);
    chunk.lookahead_end = stop;
  };
  read_up_to(from, to);
  from = std::max(from, chunk.begin);
  const uint64_t in_file = input_.source().size() - chunk.offset;
  const size_t limit = std::min<uint64_t>(to + scanner_->traits().lookahead, in_file);
  for (size_t step = kPageSize;
       chunk.lookahead_end < limit &&
       scanner_->needs_lookahead(chunk.view(from, chunk.lookahead_end), to - from);
       step *= 4) {
    read_up_to(chunk.lookahead_end, std::min(chunk.lookahead_end + step, limit));
  }
}

/// Reads only the pages that hold headers. It gives that up for the later chunks if the contents
/// between them prove too short to be worth a request each.
void ChunkReader::read_and_scan_headers(Chunk& chunk, ScanState& state) {
  constexpr uint64_t kShortestMeanSkip = 64 * kKiB;
  constexpr uint64_t kTrialReads = 64;
  for (size_t at = chunk.begin, stop = 0; at < chunk.end; at = stop) {
    const uint64_t unneeded = scanner_->unneeded_bytes(state);
    stop = unneeded >= chunk.end - at ? chunk.end : round_down(at + unneeded, kPageSize);
    if (stop <= at) {
      stop =
          skips_contents_ ? std::min(round_down(at, kPageSize) + kPageSize, chunk.end) : chunk.end;
      read_with_lookahead(chunk, at, stop);
      ++header_reads_;
    }
    scan(chunk, at, stop, state);
    if (state.fault != nullptr) return scan(chunk, stop, chunk.end, state);
    if (skips_contents_ &&
        header_reads_ > kTrialReads + (chunk.offset + stop) / kShortestMeanSkip) {
      skips_contents_ = false;
      ranges_->expect(Access::sequential);
    }
  }
}

void ChunkReader::read_and_guess(Chunk& chunk) const {
  if (chunk.is_read_late) return;
  read_with_lookahead(chunk, 0, chunk.end);
  const auto guess = scanner_->guess_start(chunk.view(chunk.begin, chunk.end));
  if (!guess) return;
  chunk.guess = chunk.begin + *guess;
  chunk.guessed_state = {};
  scan(chunk, *chunk.guess, chunk.end, chunk.guessed_state);
}

void ChunkReader::scan(Chunk& chunk, size_t from, size_t to, ScanState& state) const {
  chunk.scan(*scanner_, from, to, state);
  for (size_t cell = from / cell_size_; cell < divide_up(to, cell_size_); ++cell) {
    chunk.tallies[cell] = chunk.map.tally(cell * cell_size_, cell_size_);
  }
}

void ChunkReader::settle(Chunk& chunk) {
  ScanState& state = end_.state;
  chunk.state_before = state;
  const size_t guess = chunk.guess.value_or(chunk.end);
  chunk.is_read_late ? read_and_scan_headers(chunk, state) : scan(chunk, chunk.begin, guess, state);
  if (guess < chunk.end && state.phase == 0 && state.fault == nullptr) {
    state.continue_with(chunk.guessed_state);
  } else if (guess < chunk.end) {
    scan(chunk, guess, chunk.end, state);
  }

  chunk.ends_record = scanner_->has_ended_record(state);
  chunk.lines_through = state.lines;
  chunk.first_record = end_.records;
  chunk.records = 0;
  for (const Tally& tally : chunk.tallies) chunk.records += tally.records;
  end_.records += chunk.records;
  if (!chunk.is_read_late) end_.last_byte = chunk.bytes.data()[chunk.end - 1];
  const bool has_break = chunk.map.next_break(chunk.begin, chunk.end) < chunk.end;
  if (has_break) has_open_record_ = chunk.start_of_open_record() < chunk.end;

  // A problem that the watch finds began in an earlier chunk, so it is reported first.
  if (const char* reason =
          watch_ ? watch_->pass(chunk.bytes.data(), chunk.begin, chunk.end, chunk.map.marks())
                 : nullptr) {
    refuse({reason, scanner_->traits().refusals_span_records
                        ? std::nullopt
                        : std::optional(chunk.state_before.lines)});
  }
  if (state.refusal) refuse(*state.refusal);
  if (state.has_pairs) input_.note_pairs();
  has_left_lines_out_ |= state.note != nullptr;
  if (state.note != nullptr) context_.note_about(input_.name(), std::exchange(state.note, nullptr));
  if (state.fault != nullptr) {
    pipeline_->finish_deferred();  // A deferred task may fail at an earlier record.
    // Damage to a compressed file shows in the records before it shows in the checksum. The
    // checksum gives the better message, so the rest of the file is decoded first.
    while (input_.codec() != nullptr && pipeline_->next() != nullptr) {
      context_.progress("checking", 0, 0);
    }
    throw InputError(
        fmt::format("{}: record {} {}", input_.name(), with_commas(end_.records), state.fault));
  }
}

void ChunkReader::refuse(const Refusal& refusal) const {
  throw InputError(refusal.message(input_.name(), knows_lines_));
}

void ChunkReader::finish() {
  input_.source().check_unchanged();
  if (end_.records == 0) {
    // An input with a single bad line is accepted, since it may be a last shard whose writing was
    // interrupted.
    // Only a cluster's client can tell whether all pieces of a file are bad.
    if (input_.layout().skip_bad && has_left_lines_out_ && end_.state.lines > 1 &&
        !input_.is_narrowed())
      refuse({kAllLinesAreBad});
    return;
  }
  try {
    tail_ = scanner_->finish(end_);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", input_.name(), error.what()));
  }
  if (!has_open_record_) tail_.clear();
  if (const char* reason = watch_ ? watch_->finish() : nullptr) refuse({reason, end_.state.lines});
}

}  // namespace ladle
