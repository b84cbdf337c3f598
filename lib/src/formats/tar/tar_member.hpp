#pragma once

#include <string>
#include <string_view>

#include "formats/record_format.hpp"

namespace ladle::tar {

constexpr size_t kBlock = 512;
/// The limit for all headers of one member together.
constexpr size_t kLongestHeaders = 64 * kKiB;

/// One entry of an archive: any headers with a long name or with pax attributes, then the entry's
/// own header, and then its contents, padded to whole blocks.
struct Member {
  enum class Kind {
    file,
    /// A folder, a volume's label, or attributes of the whole archive.
    left_out,
    /// A block of zeros, as at the end of an archive.
    zeros,
    /// The text ends within the headers.
    cut,
    malformed,
  };

  /// Reads the headers at the start of `text`, which must not be empty.
  static Member at_start_of(std::string_view text);

  uint64_t size() const { return header_bytes + round_up(content_bytes, kBlock); }
  /// The path up to the first dot of the file's name. The members of a sample have one key.
  std::string key() const;
  /// What follows that dot.
  std::string_view suffix() const;

  Kind kind = Kind::file;
  std::string path = {};
  uint64_t header_bytes = 0;
  uint64_t content_bytes = 0;
  /// Why it is malformed, in words that continue "record 7".
  const char* fault = nullptr;
};

/// Whether the block at the start of `text` is a header that belongs to the next one.
bool is_extension(std::string_view text);

/// Returns the valid `headers` of a member, changed to give it another path.
std::string with_path(std::string_view headers, const std::string& path);

std::unique_ptr<Scanner> make_scanner(const Layout& layout);
/// `name` is "__key__", the suffix of a member, or a suffix with a JSON field, as in "json.label".
std::unique_ptr<Column> make_column(const std::string& name, const ColumnSource& source);

}  // namespace ladle::tar
