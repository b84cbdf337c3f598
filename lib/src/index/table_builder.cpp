#include "index/table_builder.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <cstddef>
#include <utility>

#include "index/rank_table.hpp"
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
  uint64_t records() const { return records_; }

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

/// Reads the tallies of an index, a page at a time.
class StoredTallies {
 public:
  StoredTallies(const RangeReader& index, const IndexSummary& summary, Meter& meter)
      : index_(index), summary_(summary), shape_(summary.ranks.cells()), meter_(meter) {}

  Tally at(uint64_t cell) {
    const uint64_t page = cell / kLeafCells;
    if (std::exchange(page_, page) != page) {
      const uint64_t offset = shape_.offset(0, page);
      const size_t bytes = shape_.bytes(0, page);
      index_.read_at(summary_.table.value().offset + offset,
                     {reinterpret_cast<char*>(&leaf_), bytes}, meter_);
      if (leaf_.checksum != page_checksum(&leaf_, bytes, offset, summary_.ranks.salt))
        throw BadIndex("it is damaged");
    }
    return leaf_.tallies[cell % kLeafCells];
  }

 private:
  const RangeReader& index_;
  const IndexSummary& summary_;
  TableShape shape_;
  Meter& meter_;
  std::optional<uint64_t> page_;
  LeafPage leaf_{};
};

/// Adds the cells that `writer` still lacks, and completes `ranks`.
void scan_into(TableWriter& writer, RankSummary& ranks, ChunkReader reader) {
  while (const Chunk* chunk = reader.next()) {
    uint64_t cell = chunk->offset / ranks.cell_size - ranks.first_cell;
    while (writer.cells() < cell) writer.add({});  // Empty cells for the header.
    for (const Tally tally : chunk->tallies) {
      if (cell++ == writer.cells()) writer.add(tally);
    }
    ranks.bytes = chunk->offset + chunk->end;
  }
  writer.finish();
  ranks.records = reader.records();
  ranks.tail = reader.tail();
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
  scan_into(writer, ranks, ChunkReader(input, context, {.stage = "counting", .log = log}));
  return ranks;
}

RankSummary extend_table(Input& input, const RangeReader& index, const IndexSummary& old,
                         Spool& pages, Context& context) {
  // The old end of the file may have cut a record, or have decided whether the lines before it were
  // records. Some checks also need a record's neighbours.
  constexpr uint64_t kRescannedRecords = 8;
  StoredTallies tallies(index, old, context.ledger().index);
  uint64_t kept_cells = old.ranks.cells();
  for (uint64_t records = 0; records < kRescannedRecords;) {
    if (kept_cells == 0) return build_table(input, pages, context, nullptr);
    records += tallies.at(--kept_cells).records;
  }
  const Tally resumed = tallies.at(kept_cells);
  if (resumed.first_break >= old.ranks.cell_size) throw BadIndex("it is damaged");

  RankSummary ranks;
  ranks.cell_size = old.ranks.cell_size;
  ranks.salt = salt_of(input, ranks.cell_size, context);
  TableWriter writer(context, pages, ranks.salt);
  while (writer.cells() < kept_cells) writer.add(tallies.at(writer.cells()));
  scan_into(writer, ranks,
            ChunkReader(input, context,
                        {.stage = "counting",
                         .start = kept_cells * ranks.cell_size + resumed.first_break,
                         .records_before = writer.records()}));
  return ranks;
}

uint64_t count_records(Input& input, Context& context) {
  ChunkReader reader(input, context, {"counting"});
  while (reader.next() != nullptr) {
  }
  return reader.records();
}

}  // namespace ladle
