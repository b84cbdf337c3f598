#include "index/index_file.hpp"

#include <fmt/core.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "base/text.hpp"
#include "base/url.hpp"
#include "formats/registry.hpp"
#include "index/rank_table.hpp"
#include "ladle/ladle.hpp"
#include "random/draws.hpp"
#include "storage/local/output_file.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

constexpr std::string_view kMagic = "LADLEIDX";
constexpr uint64_t kFormatVersion = 1;
constexpr size_t kTrailerBytes = 4 * sizeof(uint64_t);
constexpr uint64_t kLargestFooter = kMiB;

/// A reader skips an unknown section of even type, and refuses the index for one of odd type.
enum SectionType : uint64_t {
  kSourceSection = 1,
  kTagSection = 2,
  kTableSection = 3,
  kIdentitySection = 4,
  kRestartSection = 5,
  kPairsSection = 6
};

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
  std::string section;
  put(section, summary.version.size);
  put(section, summary.version.modified_ns);
  put(section, summary.version.fingerprint);
  put(section, summary.signature);
  put(section, summary.ranks.records);
  put(section, summary.ranks.tail);

  std::string footer;
  put(footer, kSourceSection);
  put(footer, section);
  const auto put_numbers = [&](SectionType type, std::initializer_list<uint64_t> numbers) {
    put(footer, type);
    put(footer, numbers.size() * sizeof(uint64_t));
    for (const uint64_t number : numbers) put(footer, number);
  };
  if (summary.version.tag != 0) put_numbers(kTagSection, {summary.version.tag});
  if (const auto& file = summary.identity)
    put_numbers(kIdentitySection, {file->inode, file->changed_ns});
  if (const auto& table = summary.table) {
    put_numbers(kTableSection,
                {table->offset, summary.ranks.bytes, summary.ranks.cell_size, summary.ranks.salt});
  }
  if (const auto& restarts = summary.restarts) {
    put_numbers(kRestartSection, {restarts->windows_offset, restarts->entries_offset,
                                  restarts->entries, restarts->decoder_bytes});
  }
  if (summary.has_pairs) put_numbers(kPairsSection, {});
  const uint64_t size = footer.size();
  put(footer, XXH3_64bits(footer.data(), size));
  put(footer, size);
  put(footer, kFormatVersion);
  return footer + std::string(kMagic);
}

IndexSummary decode_sections(std::string_view footer, uint64_t body_size) {
  IndexSummary summary;
  RankSummary& ranks = summary.ranks;
  for (Fields sections(footer); !sections.empty();) {
    const uint64_t type = sections.number();
    Fields fields(sections.bytes());
    if (type == kSourceSection) {
      summary.version = {fields.number(), fields.number(), fields.number(), summary.version.tag};
      summary.signature = fields.bytes();
      ranks.records = fields.number();
      ranks.tail = fields.bytes();
    } else if (type == kTagSection) {
      summary.version.tag = fields.number();
    } else if (type == kIdentitySection) {
      summary.identity = {fields.number(), fields.number()};
    } else if (type == kTableSection) {
      summary.table = {fields.number()};
      ranks.bytes = fields.number();
      ranks.cell_size = fields.number();
      ranks.salt = fields.number();
    } else if (type == kRestartSection) {
      summary.restarts = {fields.number(), fields.number(), fields.number(), fields.number()};
    } else if (type == kPairsSection) {
      summary.has_pairs = true;
    } else if (type % 2 == 1) {
      throw BadIndex("it was written by a newer release of ladle");
    }
  }
  bool plausible = ranks.records <= kMaxPopulation;
  if (auto& table = summary.table) {
    plausible &= std::has_single_bit(ranks.cell_size) && ranks.cell_size >= 64 &&
                 ranks.cell_size <= kLargestCell && ranks.records <= ranks.bytes &&
                 table->offset <= body_size;
    if (plausible) table->size = TableShape(ranks.cells()).total_bytes();
    plausible &= table->size <= body_size - table->offset;
  }
  if (const auto& restarts = summary.restarts) {
    plausible &= restarts->windows_offset <= restarts->entries_offset &&
                 restarts->entries_offset <= body_size && restarts->entries >= 2 &&
                 restarts->entries <= (body_size - restarts->entries_offset) / sizeof(RestartEntry);
  }
  if (!plausible) throw BadIndex("it is damaged");
  return summary;
}

/// An index can contain text from its file, so it gets no wider permissions than the file has. The
/// permissions of a remote object are unknown, so its index is private.
Permissions permissions_for(const ByteSource& source) {
  const FileStatus* status = source.local_status();
  if (status == nullptr) return Permissions{geteuid(), getegid(), S_IRUSR | S_IWUSR};
  Permissions permissions =
      Permissions::of(source.location().empty() ? "/dev/stdin" : source.location(), *status);
  permissions.mode &= DEFFILEMODE;
  return permissions;
}

std::string read_end(const RangeReader& file, uint64_t file_size, uint64_t size, Meter& meter) {
  std::string bytes(size, '\0');
  file.read_at(file_size - size, bytes, meter);
  return bytes;
}

/// Checks an index against a remote object. An index that was built from the object itself has the
/// object's tag. An index that was built from a copy cannot have that tag, so it must be at least
/// as new as the object. The same rule applies to an index that was copied along with its object.
void check_fits_object(const IndexSummary& summary, const IndexPlace& place,
                       const SourceVersion& now) {
  if (summary.version.tag == now.tag) return;
  if (summary.version.tag != 0 && !place.remote) {
    throw BadIndex("it is stale: the object has changed");
  }
  if (now.modified_ns == 0) throw BadIndex("the server does not say how old the object is");
  if (place.modified_ns() < now.modified_ns) {
    throw BadIndex(
        "it is older than the object, so it may be stale (if it is not, upload or touch it again)");
  }
}

FileIdentity identity_of(const ByteSource& source) {
  const FileStatus* status = source.local_status();
  return status != nullptr ? FileIdentity{status->inode, status->changed_ns} : FileIdentity();
}

/// Whether release 0.1.0 could have written the index's signature for this input and these options,
/// although the signature is different now. That release read more inputs as lines, and took the
/// first row of every table as its header.
bool has_earlier_rules(const IndexSummary& summary, const Input& input) {
  if (summary.identity) return false;
  const Layout& layout = input.layout();
  const std::string_view format =
      std::string_view(summary.signature).substr(0, summary.signature.find(' '));
  if (format == layout.format->name)
    return layout.format->rules > 1 || (layout.interleaved && layout.is_guessed);
  return summary.signature.starts_with("lines size=0 lines=1 ") && layout.is_guessed &&
         format_of_suffix(layout.suffix) == nullptr;
}

}  // namespace

std::string bad_index_message(const std::filesystem::path& path, const Error& reason,
                              std::string_view consequence) {
  const char* const advice = dynamic_cast<const OutgrownIndex*>(&reason) != nullptr
                                 ? "'ladle index --update', with the same options, extends it"
                                 : "'ladle index', with the same options, makes a new one";
  return fmt::format("{}: cannot use this index: {}; {}{}", name_of_location(path), reason.what(),
                     consequence, advice);
}

IndexSummary read_index_summary(const RangeReader& file, Meter& meter) {
  const uint64_t file_size = file.size();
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

IndexRules check_index_is_current(const IndexSummary& summary, const IndexPlace& place,
                                  const Input& input, Context& context) {
  const SourceVersion now = input.source().version(context);
  if (summary.version.size != now.size) {
    if (now.size > summary.version.size && input.is_plain() && now.tag == 0) throw OutgrownIndex();
    throw BadIndex("it is stale: the file's size has changed");
  }
  if (now.tag != 0) {
    check_fits_object(summary, place, now);
  } else if (summary.version.modified_ns != now.modified_ns) {
    throw BadIndex("it is stale: the file's modification time has changed");
  }
  if (summary.version.fingerprint != now.fingerprint) {
    throw BadIndex("it is stale: the file's contents have changed");
  }
  // A copy of the file has another inode, so only the checks above apply to it.
  const FileIdentity file = identity_of(input.source());
  if (summary.identity && summary.identity->inode == file.inode &&
      summary.identity->changed_ns != file.changed_ns) {
    throw BadIndex("it is stale: the file's change time (ctime) has changed");
  }
  const bool has_same_rules = summary.signature == input.signature();
  if (!has_same_rules && !has_earlier_rules(summary, input)) {
    throw BadIndex("it was made with other format or header options");
  }
  if (summary.table && summary.ranks.cell_size > context.block_size()) {
    throw BadIndex(fmt::format("it was made for blocks of {} or more",
                               readable_size(summary.ranks.cell_size)));
  }
  const bool fits = input.is_plain() ? summary.table && summary.ranks.bytes <= now.size
                                     : summary.table.has_value() == summary.restarts.has_value();
  if (!fits) throw BadIndex("it is damaged");
  return has_same_rules ? IndexRules::current : IndexRules::earlier;
}

void check_has_only_grown(const IndexSummary& summary, const Input& input, Context& context) {
  if (!input.is_plain() || !summary.table) throw BadIndex("the file is compressed or wide text");
  if (!summary.identity) throw BadIndex("an earlier release made it");
  const ByteSource& source = input.source();
  // Appending keeps the inode. An editor or `sed -i` makes a new one, and may have changed any
  // line.
  if (summary.identity->inode != identity_of(source).inode)
    throw BadIndex("the file has been replaced or copied");
  if (summary.signature != input.signature() || summary.ranks.cell_size != input.cell_size())
    throw BadIndex("the options or the start of the file are not those that it was made with");
  const uint64_t old_size = summary.version.size;
  if (source.size() <= old_size || summary.ranks.bytes > old_size ||
      fingerprint_of(*source.open_ranges(Access::random, ByteSource::Reads::any, context), old_size,
                     context.ledger().head) != summary.version.fingerprint) {
    throw BadIndex("the file has changed, and has not only grown");
  }
}

void check_index_may_replace(const std::filesystem::path& path, const Input& input,
                             Context& context) {
  bool is_input = path == input.source().location();
  if (store_of(path).is_local()) {
    const auto status = OutputTarget(path, OutputTarget::Protection::ignore).existing();
    const FileStatus* local = input.source().local_status();
    is_input = status && local != nullptr && status->is_same_file(*local);
  }
  if (!is_input && path.native().ends_with(kIndexSuffix)) return;
  const IndexPlace place = find_index(path, input, context);
  if (!place) return;
  const auto file = place.open(input, context);
  if (!is_input && file->size() == 0) return;
  const uint64_t size = std::min<uint64_t>(file->size(), kMagic.size());
  if (is_input || read_end(*file, file->size(), size, context.ledger().index) != kMagic) {
    throw UsageError(printable(path.native()) +
                     " exists and is not an index; give the index another name");
  }
}

IndexSummary write_index(const std::filesystem::path& path, const Input& input,
                         const RankSummary& ranks, const Spool& pages, uint64_t offset,
                         RestartRecorder* restarts, Context& context) {
  const std::unique_ptr<ByteSink> file =
      store_of(path).is_local()
          ? std::make_unique<OutputFile>(context.system(), path, permissions_for(input.source()))
          : create_sink(path, context);
  uint64_t written = 0;
  const auto write = [&](std::string_view bytes) {
    file->write(bytes);
    context.ledger().index.record_sequel(file->name(), written, bytes.size());
    written += bytes.size();
  };
  IndexSummary summary{input.source().version(context), input.signature(), ranks};
  summary.identity = identity_of(input.source());
  summary.has_pairs = input.has_pairs();
  if (input.is_plain() || restarts != nullptr) {
    summary.table = {0, TableShape(ranks.cells()).total_bytes()};
    pages.replay(offset, summary.table->size, write);
  }
  if (restarts != nullptr)
    summary.restarts = restarts->write(written, ranks.bytes, ranks.salt, write);
  write(encode_footer(summary));
  commit_all(std::array{file.get()});
  return summary;
}

}  // namespace ladle
