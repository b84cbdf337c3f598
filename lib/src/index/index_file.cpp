#include "index/index_file.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "base/text.hpp"
#include "formats/chunk_reader.hpp"
#include "index/index_location.hpp"
#include "index/rank_table.hpp"
#include "io/output_file.hpp"

namespace ladle {
namespace {

constexpr std::string_view kMagic = "LADLEIDX";
constexpr uint64_t kFormatVersion = 1;
constexpr size_t kTrailerBytes = 4 * sizeof(uint64_t);
constexpr uint64_t kLargestFooter = kMiB;

/// A reader skips an unknown section of even type, and refuses the index for one of odd type.
enum SectionType : uint64_t { kSourceSection = 1, kTableSection = 3 };

void put(std::string& out, uint64_t number) {
  out.append(reinterpret_cast<const char*>(&number), sizeof number);
}

void put(std::string& out, std::string_view bytes) {
  put(out, bytes.size());
  out += bytes;
}

class Fields {
 public:
  explicit Fields(std::string_view bytes) : rest_(bytes) {}

  bool empty() const { return rest_.empty(); }

  uint64_t number() {
    uint64_t value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  std::string_view bytes() { return take(number()); }

 private:
  std::string_view take(uint64_t size) {
    if (size > rest_.size()) throw BadIndex("it is damaged");
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

std::string encode_footer(const IndexSummary& summary) {
  std::string source;
  put(source, summary.version.size);
  put(source, summary.version.modified_ns);
  put(source, summary.version.fingerprint);
  put(source, summary.signature);
  put(source, summary.census.records);
  put(source, summary.census.tail);

  std::string table;
  put(table, summary.table.offset);
  put(table, summary.census.bytes);
  put(table, summary.census.cell_size);
  put(table, summary.census.salt);

  std::string footer;
  put(footer, kSourceSection);
  put(footer, source);
  put(footer, kTableSection);
  put(footer, table);
  const uint64_t size = footer.size();
  put(footer, XXH3_64bits(footer.data(), size));
  put(footer, size);
  put(footer, kFormatVersion);
  return footer + std::string(kMagic);
}

IndexSummary decode_sections(std::string_view footer, uint64_t body_size) {
  IndexSummary summary;
  Census& census = summary.census;
  bool has_table = false;
  for (Fields sections(footer); !sections.empty();) {
    const uint64_t type = sections.number();
    Fields fields(sections.bytes());
    if (type == kSourceSection) {
      summary.version = {fields.number(), fields.number(), fields.number()};
      summary.signature = fields.bytes();
      census.records = fields.number();
      census.tail = fields.bytes();
    } else if (type == kTableSection) {
      summary.table.offset = fields.number();
      census.bytes = fields.number();
      census.cell_size = fields.number();
      census.salt = fields.number();
      has_table = true;
    } else if (type % 2 == 1) {
      throw BadIndex("it was written by a newer release of ladle");
    }
  }
  const bool plausible = has_table && std::has_single_bit(census.cell_size) &&
                         census.cell_size >= 64 && census.cell_size <= kLargestCell &&
                         census.records <= census.bytes && summary.table.offset <= body_size;
  if (plausible) summary.table.size = TableShape(census.cells()).total_bytes();
  if (!plausible || summary.table.size > body_size - summary.table.offset) {
    throw BadIndex("it is damaged");
  }
  return summary;
}

std::string read_end(const File& file, uint64_t file_size, uint64_t size, Meter& meter) {
  std::string bytes(size, '\0');
  file.read_at(file_size - size, bytes, meter);
  return bytes;
}

}  // namespace

IndexSummary read_index_summary(const File& file, Meter& meter) {
  const uint64_t file_size = file.status().size;
  std::string end = read_end(file, file_size, std::min<uint64_t>(file_size, 512), meter);
  if (end.size() < kTrailerBytes || !end.ends_with(kMagic)) {
    throw BadIndex("it is cut short, or not an index");
  }
  Fields trailer(std::string_view(end).substr(end.size() - kTrailerBytes));
  const uint64_t checksum = trailer.number();
  const uint64_t size = trailer.number();
  if (trailer.number() != kFormatVersion) {
    throw BadIndex("it is damaged, or was written by a newer release of ladle");
  }
  if (size > std::min(kLargestFooter, file_size - kTrailerBytes)) throw BadIndex("it is damaged");
  if (size + kTrailerBytes > end.size()) {
    end = read_end(file, file_size, size + kTrailerBytes, meter);
  }
  const auto footer = std::string_view(end).substr(end.size() - kTrailerBytes - size, size);
  if (XXH3_64bits(footer.data(), size) != checksum) throw BadIndex("it is damaged");
  return decode_sections(footer, file_size - kTrailerBytes - size);
}

void check_index_is_current(const IndexSummary& summary, const Source& source) {
  const FileVersion& now = source.file().version();
  if (summary.version.size != now.size) throw BadIndex("it is stale: the file's size has changed");
  if (summary.version.modified_ns != now.modified_ns) {
    throw BadIndex("it is stale: the file's modification time has changed");
  }
  if (summary.version.fingerprint != now.fingerprint) {
    throw BadIndex("it is stale: the file's contents have changed");
  }
  if (summary.signature != source.layout().signature()) {
    throw BadIndex("it was made with other format or header options");
  }
  if (summary.census.cell_size > source.context().block_size()) {
    throw BadIndex(fmt::format("it was made for blocks of {} or more",
                               readable_size(summary.census.cell_size)));
  }
  if (source.is_plain() && summary.census.bytes > now.size) throw BadIndex("it is damaged");
}

void check_index_may_replace(const std::filesystem::path& path, const Source& source) {
  const auto status = FileStatus::of(path);
  if (!status || !status->is_regular()) return;
  const bool is_input = status->is_same_file(source.file().status());
  if (!is_input && (status->size == 0 || path.native().ends_with(kIndexSuffix))) return;
  const File file = File::open_to_read(source.context().system(), path);
  const uint64_t size = std::min<uint64_t>(status->size, kMagic.size());
  if (is_input || read_end(file, status->size, size, source.context().ledger().index) != kMagic) {
    throw UsageError(file.name() + " exists and is not an index; give the index another name");
  }
}

void write_index(const std::filesystem::path& path, const Source& source, const Census& census,
                 const Spool& pages, uint64_t offset) {
  Context& context = source.context();
  OutputFile file(context.system(), path, source.file().status());
  uint64_t written = 0;
  const auto write = [&](std::string_view bytes) {
    file.write(bytes);
    context.ledger().index.record_sequel(written, bytes.size());
    written += bytes.size();
  };
  const Extent table{0, TableShape(census.cells()).total_bytes()};
  pages.replay(offset, table.size, write);
  write(encode_footer({source.file().version(), source.layout().signature(), census, table}));
  OutputFile::commit(std::array{&file});
}

}  // namespace ladle
