#include "parquet/read/page_map.hpp"

#include "parquet/page_header.hpp"
#include "parquet/thrift.hpp"

namespace ladle::parquet {
namespace {

using Kind = PageHeader::Kind;

class Mapper {
 public:
  Mapper(const ParquetFile& file, size_t group, size_t leaf, const RowSet& wanted,
         MetadataReader& reader, const KnownHeaders& known)
      : file_(file),
        wanted_(wanted),
        reader_(reader),
        known_(known),
        rows_(file.rows_of(group)),
        is_flat_(file.schema().leaves()[leaf].highest_repetition == 0),
        map_{file.chunk(group, leaf)} {}

  PageMap run() && {
    const std::vector<PageLocation> index = read_index();
    index.empty() ? walk_headers() : follow(index);
    return std::move(map_);
  }

 private:
  uint64_t chunk_end() const { return map_.chunk.stored.end(); }

  /// Returns an empty list if the chunk has no usable offset index.
  std::vector<PageLocation> read_index() {
    constexpr uint64_t kLargestIndex = kMiB;  // Some 80,000 pages.
    const auto [offset, size] = map_.chunk.offset_index;
    if (!file_.maps_by_index(map_.chunk) || size > kLargestIndex) return {};
    try {
      const std::string_view bytes = reader_.from(offset, size).substr(0, size);
      thrift::check_structure(bytes);
      std::vector<PageLocation> index = file_.library().parse_offset_index(bytes);
      if (fits_chunk(index)) return index;
    } catch (const Damaged&) {
    }
    file_.context().note_about(file_.input().name(),
                               "an offset index is damaged; reading the pages' headers instead");
    return {};
  }

  bool fits_chunk(const std::vector<PageLocation>& index) const {
    uint64_t offset = map_.chunk.stored.offset;
    uint64_t row = 0;
    for (const PageLocation& page : index) {
      if (page.stored.offset < offset || page.first_row < row) return false;
      offset = page.stored.end();
      row = page.first_row + 1;
    }
    return !index.empty() && index.front().first_row == 0 && row <= rows_ && offset <= chunk_end();
  }

  void follow(const std::vector<PageLocation>& index) {
    const Chunk& chunk = map_.chunk;
    const double ratio =
        static_cast<double>(chunk.uncompressed_size) / static_cast<double>(chunk.stored.size + 1);
    const bool has_dictionary = index.front().stored.offset > chunk.stored.offset;
    for (size_t i = 0; i < index.size(); ++i) {
      const auto& [stored, first_row] = index[i];
      const uint64_t end_row = i + 1 < index.size() ? index[i + 1].first_row : rows_;
      if (wanted_.first_in(first_row, end_row) == RowSet::kNone) continue;
      const double uncompressed_size = std::min(ratio * static_cast<double>(stored.size), 0x1p31);
      map_.pages.push_back(
          {stored, static_cast<uint64_t>(uncompressed_size), first_row, end_row - first_row});
      if (has_dictionary && !map_.dictionary && header_at(stored.offset).uses_dictionary) {
        const PageHeader header = header_at(chunk.stored.offset);
        map_.dictionary = {{chunk.stored.offset, header.stored_size}, header.uncompressed_size};
      }
    }
    map_.seen_pages = index.size();
    map_.seen_rows = rows_;
  }

  void walk_headers() {
    std::optional<MappedPage> dictionary;
    std::vector<MappedPage>& pages = map_.pages;
    uint64_t offset = map_.chunk.stored.offset;
    uint64_t entries = 0;
    uint64_t rows = 0;
    while (entries < (is_flat_ ? wanted_.end() : map_.chunk.entries)) {
      if (offset >= chunk_end()) throw Damaged("its pages hold too few values");
      const PageHeader header = header_at(offset);
      const MappedPage page{{offset, header.stored_size},
                            header.uncompressed_size,
                            rows,
                            is_flat_ ? header.entries : header.rows.value_or(0),
                            header.uses_dictionary};
      offset += header.stored_size;
      if (header.kind == Kind::dictionary) dictionary = page;
      if (header.kind != Kind::data || header.entries == 0) continue;
      entries += header.entries;
      rows += page.rows;
      map_.knows_rows &= page.rows > 0;
      ++map_.seen_pages;
      if (!is_flat_ || is_needed(page)) pages.push_back(page);
    }
    if (entries > (is_flat_ ? rows_ : map_.chunk.entries)) {
      throw Damaged("its pages hold too many values");
    }
    map_.seen_rows = is_flat_ ? entries : rows_;
    // Some writers stored the number of entries as the number of rows.
    map_.knows_rows &= is_flat_ || rows == rows_;
    if (map_.knows_rows) std::erase_if(pages, [this](auto& page) { return !is_needed(page); });
    if (std::ranges::any_of(pages, &MappedPage::uses_dictionary)) map_.dictionary = dictionary;
  }

  bool is_needed(const MappedPage& page) const {
    // Some writers let a list continue on the next page, even where the format forbids it.
    const bool may_end_a_row = !is_flat_ && page.first_row > 0 && wanted_.has(page.first_row - 1);
    return may_end_a_row ||
           wanted_.first_in(page.first_row, page.first_row + page.rows) != RowSet::kNone;
  }

  PageHeader header_at(uint64_t offset) {
    const auto known = known_.find(offset);
    const PageHeader header =
        known != known_.end() ? known->second : parquet::header_at(offset, reader_);
    // Old writers left the dictionary's header out of the chunk's size.
    if (offset + header.stored_size > std::min(chunk_end() + 100, file_.data_end())) {
      throw Damaged("a page is larger than its column");
    }
    return header;
  }

  const ParquetFile& file_;
  const RowSet& wanted_;
  MetadataReader& reader_;
  const KnownHeaders& known_;
  uint64_t rows_;
  bool is_flat_;
  PageMap map_;
};

}  // namespace

PageMap map_pages(const ParquetFile& file, size_t group, size_t leaf, const RowSet& wanted,
                  MetadataReader& reader, const KnownHeaders& known) {
  return Mapper(file, group, leaf, wanted, reader, known).run();
}

}  // namespace ladle::parquet
