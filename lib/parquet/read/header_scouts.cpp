#include "parquet/read/header_scouts.hpp"

#include <algorithm>
#include <cmath>

#include "base/mutex.hpp"
#include "parquet/read/metadata_reader.hpp"

namespace ladle::parquet {
namespace {

/// Limits memory use. The real walk reads any further headers itself.
constexpr size_t kMostHeadersOfAScout = 1024;

uint64_t mean_page_bytes(const Chunk& chunk) {
  return chunk.stored.size / std::max<uint64_t>(chunk.likely_pages(), 1) + 1;
}

uint64_t bytes_per_search_step(const Chunk& chunk) {
  return std::clamp(mean_page_bytes(chunk) / 4, 16 * kKiB, 128 * kKiB);
}

/// A data page's header begins with field 1, the page type (0 or 3), followed by field 2.
std::optional<size_t> find_header(std::string_view bytes) {
  constexpr char kNextInteger = 0x15;
  for (size_t at = 0; (at = bytes.find(kNextInteger, at)) < bytes.size() - 2; ++at) {
    if ((bytes[at + 1] != 0 && bytes[at + 1] != 6) || bytes[at + 2] != kNextInteger) continue;
    try {
      PageHeader::parse(bytes.substr(at));
      return at;
    } catch (const Damaged&) {
    }
  }
  return std::nullopt;
}

class Scout {
 public:
  Scout(const ParquetFile& file, const Chunk& chunk, const RangeReader& ranges)
      : chunk_(chunk),
        reader_(ranges, file.data_end(), file.context().ledger().index,
                HeaderWalk(chunk, file.source().costs()).bytes_per_read) {}

  /// Returns the headers that start in `stretch`.
  KnownHeaders walk(Extent stretch) {
    KnownHeaders headers;
    uint64_t offset = stretch.offset == chunk_.stored.offset ? stretch.offset : search(stretch);
    try {
      while (offset < stretch.end() && headers.size() < kMostHeadersOfAScout) {
        const PageHeader header = header_at(offset, reader_);
        headers.emplace(offset, header);
        offset += header.stored_size;
      }
    } catch (const Damaged&) {
      // Either the scout mistook data for a header, or the real walk will report the damage.
    }
    return headers;
  }

 private:
  /// Returns the offset of the first apparent header, or the end of `stretch` if none is found.
  uint64_t search(Extent stretch) {
    const uint64_t step = bytes_per_search_step(chunk_);
    const uint64_t end = std::min(stretch.end(), stretch.offset + 4 * mean_page_bytes(chunk_));
    for (uint64_t offset = stretch.offset; offset < end; offset += step) {
      const std::string_view bytes = reader_.from(offset, step);
      const std::optional<size_t> found = bytes.size() > 2 ? find_header(bytes) : std::nullopt;
      if (found) return offset + *found;
    }
    return stretch.end();
  }

  const Chunk& chunk_;
  MetadataReader reader_;
};

}  // namespace

HeaderWalk::HeaderWalk(const Chunk& chunk, const ReadCosts& costs) {
  const uint64_t page_bytes = mean_page_bytes(chunk);
  bytes_per_read = page_bytes <= costs.scattered_gap_bytes ? 128 * kKiB : kKiB;
  steps = divide_up(chunk.stored.size, std::max(page_bytes, bytes_per_read));
  // Each scout shortens the walk, but must first search through about one page, which takes a few
  // reads.
  constexpr uint64_t kFewestSteps = 6;
  const Link& link = costs.link.value();
  const double pages_per_round_trip =
      link.latency_seconds * link.bytes_per_second / static_cast<double>(page_bytes);
  const double best = std::sqrt(static_cast<double>(steps) * pages_per_round_trip);
  useful_scouts = static_cast<unsigned>(
      std::min<uint64_t>({static_cast<uint64_t>(best), steps / kFewestSteps, link.connections}));
}

unsigned HeaderWalk::scouts_among(uint64_t all_steps, uint64_t connections) const {
  return static_cast<unsigned>(
      std::min<uint64_t>(divide_up(connections * steps, all_steps), useful_scouts));
}

KnownHeaders scout_headers(const ParquetFile& file, const Chunk& chunk, double fraction,
                           unsigned scouts) {
  const auto ranges = file.open_ranges(ByteSource::Reads::any);
  const auto size = static_cast<uint64_t>(fraction * static_cast<double>(chunk.stored.size));
  KnownHeaders all;
  Mutex mutex;
  const auto send_scout = [&](size_t number) {
    const Extent stretch{chunk.stored.offset + size / scouts * number, size / scouts};
    KnownHeaders found = Scout(file, chunk, *ranges).walk(stretch);
    const Lock lock(mutex);
    all.merge(found);
  };
  const Context& context = file.context();
  context.pool().for_each(scouts, scouts, send_scout, [&] { context.check_in(); });
  return all;
}

}  // namespace ladle::parquet
