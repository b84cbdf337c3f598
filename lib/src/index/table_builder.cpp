#include "index/table_builder.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <cstddef>
#include <utility>

#include "scan/chunk_reader.hpp"

namespace ladle {
namespace {

class TableWriter {
 public:
  TableWriter(Context& context, Spool& pages, uint64_t salt)
      : context_(context),
        pages_(pages),
        start_(pages.size()),
        salt_(salt),
        first_records_(context, 0) {}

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
      const Spool firsts_below = std::exchange(first_records_, Spool(context_, 0));
      for (uint64_t page = 0; page < shape.pages(level); ++page) {
        BranchPage branch{};
        firsts_below.read_at(page * sizeof branch.first_records,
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
    first_records_.append_value(first_record);
  }

  Context& context_;
  Spool& pages_;
  uint64_t start_;
  uint64_t salt_;
  Spool first_records_;  // The first record of each page of the level being written.
  LeafPage leaf_{};
  uint64_t cells_ = 0;
  uint64_t records_ = 0;
};

uint64_t salt_of(const Input& input, uint64_t cell_size, const Monitor& monitor) {
  const SourceVersion version = input.source().version(monitor);
  const std::string identity = fmt::format("{} {} {} {} {}", version.size, version.modified_ns,
                                           version.fingerprint, cell_size, input.signature());
  return XXH3_64bits(identity.data(), identity.size());
}

}  // namespace

RankSummary build_table(Input& input, Spool& pages, Context& context, RestartLog* log,
                        std::optional<uint64_t> salt) {
  RankSummary ranks;
  ranks.cell_size = input.cell_size();
  ranks.salt = salt ? *salt : salt_of(input, ranks.cell_size, context);
  ranks.first_cell = input.origin() / ranks.cell_size;
  ranks.bytes = input.origin();
  TableWriter writer(context, pages, ranks.salt);
  ChunkReader reader(input, context, {.stage = "counting", .log = log});
  while (const Chunk* chunk = reader.next()) {
    const uint64_t cells_before = chunk->offset / ranks.cell_size - ranks.first_cell;
    while (writer.cells() < cells_before) writer.add({});  // Empty cells for the header.
    for (const Tally tally : chunk->tallies) writer.add(tally);
    ranks.bytes = chunk->offset + chunk->end;
  }
  writer.finish();
  ranks.records = reader.records();
  ranks.tail = reader.tail();
  return ranks;
}

uint64_t count_records(Input& input, Context& context) {
  ChunkReader reader(input, context, {"counting"});
  while (reader.next() != nullptr) {
  }
  return reader.records();
}

}  // namespace ladle
