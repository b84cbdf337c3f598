#include "formats/stream_selector.hpp"

#include <optional>
#include <vector>

#include "formats/chunk_reader.hpp"

namespace ladle {

uint64_t select_in_one_pass(Source& source, uint64_t first, PositionCursor& cursor,
                            RecordSink& sink) {
  ChunkReader reader(source, "reading", ChunkReader::Pace::eager);
  bool is_open = false;  // Whether a selected record goes on in the next chunk.
  uint64_t open_position = 0;
  std::vector<uint32_t> starts;
  while (const Chunk* chunk = reader.next()) {
    const auto pass_on = [&](uint64_t position, size_t start, size_t search_from) {
      const size_t end = chunk->map.next_break(search_from, chunk->end);
      is_open = end == chunk->end && !chunk->ends_record;
      open_position = position;
      sink.write(position, chunk->view(start, end), !is_open);
    };
    if (is_open) pass_on(open_position, chunk->begin, chunk->begin);

    const uint64_t base = first + chunk->first_record;
    for (Keys wanted; !(wanted = cursor.peek_below(base + chunk->records)).empty();) {
      starts.resize(wanted.size());
      for (size_t i = 0; i < wanted.size(); ++i)
        starts[i] = static_cast<uint32_t>(wanted[i] - base);
      chunk->map.find_starts(0, starts);
      for (size_t i = 0; i < wanted.size(); ++i) pass_on(wanted[i], starts[i], starts[i] + 1);
      cursor.skip(wanted.size());
    }
    if (!source.file().can_seek()) sink.flush();
  }
  if (is_open) sink.write(open_position, reader.tail(), true);
  return reader.records();
}

}  // namespace ladle
