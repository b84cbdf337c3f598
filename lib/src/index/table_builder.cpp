#include "index/table_builder.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <cstddef>
#include <utility>

#include "formats/chunk_reader.hpp"

namespace ladle {
namespace {

class TableWriter {
 public:
  TableWriter(Context& context, Spool& pages, uint64_t salt)
      : context_(context), pages_(pages), start_(pages.size()), salt_(salt), keys_(context, 0) {}

  uint64_t cells() const { return cells_; }

  void add(Tally tally) {
    leaf_.tallies[cells_++ % kLeafCells] = tally;
    records_ += tally.records;
    if (cells_ % kLeafCells == 0) write_leaf(kLeafCells);
  }

  void finish() {
    if (cells_ % kLeafCells != 0) write_leaf(cells_ % kLeafCells);
    const TableShape shape(cells_);
    for (size_t level = 1; level < shape.levels(); ++level) {
      const Spool keys_below = std::exchange(keys_, Spool(context_, 0));
      for (uint64_t page = 0; page < shape.pages(level); ++page) {
        BranchPage branch{};
        keys_below.read_at(page * sizeof branch.first_records,
                           {reinterpret_cast<char*>(branch.first_records.data()),
                            shape.entries(level, page) * sizeof(uint64_t)});
        write(branch, shape.bytes(level, page), branch.first_records.front());
      }
    }
  }

 private:
  void write_leaf(size_t cells) {
    write(leaf_, offsetof(LeafPage, tallies) + cells * sizeof(Tally), leaf_.first_record);
    leaf_.first_record = records_;
  }

  template <class Page>
  void write(Page& page, size_t bytes, uint64_t first_record) {
    page.checksum = page_checksum(&page, bytes, pages_.size() - start_, salt_);
    pages_.append({reinterpret_cast<const char*>(&page), bytes});
    keys_.append_value(first_record);
  }

  Context& context_;
  Spool& pages_;
  uint64_t start_;
  uint64_t salt_;
  Spool keys_;  // The first record of each page of the level being written.
  LeafPage leaf_{};
  uint64_t cells_ = 0;
  uint64_t records_ = 0;
};

uint64_t salt_of(const Source& source, uint64_t cell_size) {
  const FileVersion& version = source.file().version();
  const std::string identity = fmt::format("{} {} {} {} {}", version.size, version.modified_ns,
                                           version.fingerprint, cell_size, source.signature());
  return XXH3_64bits(identity.data(), identity.size());
}

}  // namespace

Census build_table(Source& source, Spool& pages, RestartLog* log) {
  Census census;
  census.cell_size = cell_size_for(source.context().block_size());
  census.salt = salt_of(source, census.cell_size);
  census.first_cell = source.origin() / census.cell_size;
  census.bytes = source.origin();
  TableWriter writer(source.context(), pages, census.salt);
  ChunkReader reader(source, "counting", ChunkReader::Pace::whole_chunks, log);
  while (const Chunk* chunk = reader.next()) {
    const uint64_t cells_before = chunk->offset / census.cell_size - census.first_cell;
    while (writer.cells() < cells_before) writer.add({});  // The header's.
    for (const Tally tally : chunk->tallies) writer.add(tally);
    census.bytes = chunk->offset + chunk->end;
  }
  writer.finish();
  census.records = reader.records();
  census.tail = reader.tail();
  return census;
}

uint64_t count_records(Source& source) {
  ChunkReader reader(source, "counting");
  while (reader.next() != nullptr) {
  }
  return reader.records();
}

}  // namespace ladle
