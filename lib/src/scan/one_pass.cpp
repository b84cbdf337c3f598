#include "scan/one_pass.hpp"

#include <algorithm>
#include <numeric>

#include "base/record_relay.hpp"

namespace ladle {
namespace {

/// The selected records of a chunk, identified by their numbers within the chunk.
struct Picks {
  size_t count = 0;
  /// Stays empty while the picks are exactly the chunk's first `count` records, as when all records
  /// are taken.
  std::vector<uint32_t> numbers;

  void add(PositionBatch positions, uint64_t base) {
    if (!numbers.empty() || positions.back() - base + 1 != count + positions.size()) {
      if (numbers.empty()) {
        numbers.resize(count);
        std::iota(numbers.begin(), numbers.end(), 0U);
      }
      for (const uint64_t position : positions) {
        numbers.push_back(static_cast<uint32_t>(position - base));
      }
    }
    count += positions.size();
  }
};

/// Adds the picked records to `list`. They must be complete, and start before byte `limit`.
void list_picks(const Chunk& chunk, uint64_t base, const Picks& picks, size_t limit,
                RecordList& list) {
  if (picks.numbers.empty()) {
    uint64_t position = base;
    const uint64_t end = base + picks.count;
    return chunk.for_each_record(chunk.begin, limit, [&](std::string_view record) {
      if (position < end) list.add(position++, record);
    });
  }
  std::vector<uint32_t> starts = picks.numbers;
  chunk.map.find_starts(0, starts);
  for (size_t i = 0; i < starts.size(); ++i) {
    list.add(base + picks.numbers[i],
             chunk.view(starts[i], chunk.map.next_break(starts[i] + 1, chunk.end)));
  }
}

class Picker {
 public:
  Picker(std::unique_ptr<ChunkStream> chunks, PositionCursor& cursor, RecordSink& sink)
      : cursor_(cursor), sink_(sink), relay_(sink), chunks_(std::move(chunks)) {}

  uint64_t run(uint64_t first, bool flushes) {
    while (const Chunk* chunk = chunks_->next()) {
      pick(*chunk, first + chunk->first_record);
      if (flushes) chunks_->executor().afterwards([this] { sink_.flush(); });
    }
    if (open_) relay_.write(*open_, chunks_->tail(), true, chunks_->executor());
    relay_.finish(chunks_->executor());
    return chunks_->records();
  }

 private:
  void pick(const Chunk& chunk, uint64_t base) {
    const uint64_t end = base + chunk.records;
    if (!open_ && cursor_.peek_below(end).empty()) return;
    chunks_->load();
    if (open_) pass_on(chunk, *open_, chunk.begin, chunk.map.next_break(chunk.begin, chunk.end));

    const size_t limit = chunk.start_of_open_record();
    pass_on_whole(chunk, base, limit < chunk.end ? end - 1 : end, limit);
    if (!cursor_.peek_below(end).empty()) {
      cursor_.skip(1);
      pass_on(chunk, end - 1, limit, chunk.end);
    }
  }

  void pass_on(const Chunk& chunk, uint64_t position, size_t start, size_t end) {
    const bool last = end < chunk.end || chunk.ends_record;
    open_ = last ? std::nullopt : std::optional(position);
    relay_.write(position, chunk.view(start, end), last, chunks_->executor());
  }

  /// Passes on the wanted records below position `end`. All of them start before byte `limit`.
  void pass_on_whole(const Chunk& chunk, uint64_t base, uint64_t end, size_t limit) {
    if (cursor_.peek_below(end).empty()) return;
    const auto picks = std::make_shared<Picks>();
    for (PositionBatch wanted; !(wanted = cursor_.peek_below(end)).empty();) {
      picks->add(wanted, base);
      cursor_.skip(wanted.size());
    }
    relay_.write_whole(
        picks->count,
        [&chunk, base, picks, limit](RecordList& list) {
          list_picks(chunk, base, *picks, limit, list);
        },
        chunks_->executor());
  }

  PositionCursor& cursor_;
  RecordSink& sink_;
  std::optional<uint64_t> open_;  // The position of a record that runs on into the next chunk.
  RecordRelay relay_;
  std::unique_ptr<ChunkStream> chunks_;  // Declared last, so that its threads end first.
};

}  // namespace

uint64_t take_in_one_pass(const Input& input, std::unique_ptr<ChunkStream> chunks, uint64_t first,
                          PositionCursor& cursor, RecordSink& sink, const Monitor& monitor) {
  return Picker(std::move(chunks), cursor, sink).run(first, input.wants_flushes(monitor));
}

}  // namespace ladle
