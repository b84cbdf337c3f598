#include "scan/one_pass.hpp"

#include <vector>

#include "scan/chunk_reader.hpp"

namespace ladle {
namespace {

class Picker {
 public:
  Picker(Input& input, RecordSink& sink) : input_(input), sink_(sink) {}

  uint64_t run(uint64_t first, PositionCursor& cursor) {
    ChunkReader reader(input_, "reading", ChunkReader::Pace::eager);
    while ((chunk_ = reader.next()) != nullptr) pick(first + chunk_->first_record, cursor);
    if (is_open_) sink_.write(position_, reader.tail(), true);
    return reader.records();
  }

 private:
  void pick(uint64_t base, PositionCursor& cursor) {
    if (is_open_) pass_on(chunk_->begin, chunk_->begin);
    for (PositionBatch wanted; !(wanted = cursor.peek_below(base + chunk_->records)).empty();) {
      starts_.resize(wanted.size());
      for (size_t i = 0; i < wanted.size(); ++i)
        starts_[i] = static_cast<uint32_t>(wanted[i] - base);
      chunk_->map.find_starts(0, starts_);
      for (size_t i = 0; i < wanted.size(); ++i) {
        position_ = wanted[i];
        pass_on(starts_[i], starts_[i] + 1);
      }
      cursor.skip(wanted.size());
    }
    if (!input_.source().can_seek()) sink_.flush();
  }

  void pass_on(size_t start, size_t search_from) {
    const size_t end = chunk_->map.next_break(search_from, chunk_->end);
    is_open_ = end == chunk_->end && !chunk_->ends_record;
    sink_.write(position_, chunk_->view(start, end), !is_open_);
  }

  Input& input_;
  RecordSink& sink_;
  const Chunk* chunk_ = nullptr;
  std::vector<uint32_t> starts_;
  // The current record.
  uint64_t position_ = 0;
  bool is_open_ = false;
};

}  // namespace

uint64_t take_in_one_pass(Input& input, uint64_t first, PositionCursor& cursor, RecordSink& sink) {
  return Picker(input, sink).run(first, cursor);
}

}  // namespace ladle
