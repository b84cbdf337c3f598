#include "formats/tar/tar_member.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <numeric>

namespace ladle::tar {
namespace {

constexpr const char* kDamaged = "is followed by a damaged header; get a good copy";
constexpr const char* kSparse = "is followed by a sparse file; make the archive without --sparse";

/// The fields of a header block, as POSIX and GNU tar lay them out.
struct HeaderBlock {
  std::string_view bytes;

  std::string_view text(size_t offset, size_t size) const {
    const std::string_view field = bytes.substr(offset, size);
    return field.substr(0, field.find('\0'));
  }

  /// A number in octal, or in binary if its first bit is set.
  std::optional<uint64_t> number(size_t offset, size_t size) const {
    constexpr uint64_t kLargest = uint64_t{1} << 54;
    uint64_t value = 0;
    if (bytes[offset] == '\x80') {
      for (const char byte : bytes.substr(offset + 1, size - 1)) {
        value = value << 8 | static_cast<uint8_t>(byte);
        if (value > kLargest) return std::nullopt;
      }
      return value;
    }
    for (const char digit : text(offset, size)) {
      if (digit == ' ') continue;
      if (digit < '0' || digit > '7') return std::nullopt;
      value = value * 8 + static_cast<uint64_t>(digit - '0');
    }
    return value;
  }

  char type() const { return bytes[156]; }
  std::optional<uint64_t> content_bytes() const { return number(124, 12); }

  /// GNU tar has other fields in the place of POSIX's prefix of the path.
  bool is_posix() const { return text(257, 6) == "ustar"; }

  std::string path() const {
    const std::string folder(is_posix() ? text(345, 155) : "");
    return (folder.empty() ? "" : folder + '/').append(text(0, 100));
  }

  /// The sum of all bytes, with spaces in the checksum's own place.
  unsigned checksum() const {
    const auto sum_of = [](std::string_view some) {
      return std::accumulate(some.begin(), some.end(), 0U, [](unsigned sum, char byte) {
        return sum + static_cast<uint8_t>(byte);
      });
    };
    return sum_of(bytes) - sum_of(bytes.substr(148, 8)) + 8 * ' ';
  }
  bool has_right_checksum() const { return number(148, 8) == checksum(); }
};

/// What the extensions before a header say in its place.
struct Overrides {
  std::optional<std::string_view> path;
  std::optional<uint64_t> content_bytes;

  /// Reads pax attributes such as "12 path=a.b\n", which begin with their own length. Returns the
  /// fault, or null.
  const char* read_attributes(std::string_view text) {
    while (!text.empty() && text.front() != '\0') {
      size_t length = 0;
      std::from_chars(text.data(), text.data() + text.size(), length);
      const std::string_view line = text.substr(0, length);
      const size_t space = line.find(' ');
      const size_t sign = line.find('=', space);
      if (length > text.size() || sign == std::string_view::npos || !line.ends_with('\n'))
        return kDamaged;
      const std::string_view name = line.substr(space + 1, sign - space - 1);
      const std::string_view value = line.substr(sign + 1, length - sign - 2);
      if (name.starts_with("GNU.sparse.")) return kSparse;
      if (name == "path") path = value;
      if (name == "size" && !read_size(value)) return kDamaged;
      text.remove_prefix(length);
    }
    return nullptr;
  }

  bool read_size(std::string_view digits) {
    const char* const end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data(), end, content_bytes.emplace());
    return error == std::errc() && stop == end && *content_bytes < uint64_t{1} << 62;
  }
};

Member malformed(const char* fault) {
  return {.kind = Member::Kind::malformed, .fault = fault};
}

Member member_of(const HeaderBlock& header, const Overrides& overrides, uint64_t header_bytes) {
  const char type = header.type();
  if (type == '1')
    return malformed(
        "is followed by a hard link, which is void without its target; make the archive with tar "
        "--hard-dereference");
  if (type == 'S') return malformed(kSparse);
  if (type == 'M') return malformed("is followed by a part of another volume; make one archive");
  Member member{.path = overrides.path ? std::string(*overrides.path) : header.path(),
                .header_bytes = header_bytes};
  // Links, devices, folders and FIFOs have no contents, whatever their size says.
  if (type < '2' || type > '6')
    member.content_bytes = overrides.content_bytes.value_or(header.content_bytes().value_or(0));
  if (type == '5' || type == 'D' || type == 'V' || type == 'g' || member.path.ends_with('/'))
    member.kind = Member::Kind::left_out;
  return member;
}

void seal(std::string& block) {
  block.replace(148, 8, fmt::format("{:06o}", HeaderBlock{block}.checksum()) + '\0' + ' ');
}

/// Makes an extension of that type from another header.
std::string extension_of(std::string block, char type, std::string content) {
  block[156] = type;
  block.replace(124, 12, fmt::format("{:011o}", content.size()) + '\0');
  seal(block);
  content.resize(round_up(content.size(), kBlock));
  return block + content;
}

/// The attributes must be valid.
std::string attributes_but_the_path(std::string_view text) {
  std::string kept;
  for (size_t length = 0; !text.empty() && text.front() != '\0'; text.remove_prefix(length)) {
    std::from_chars(text.data(), text.data() + text.size(), length);
    if (!text.substr(text.find(' ')).starts_with(" path=")) kept += text.substr(0, length);
  }
  return kept;
}

/// Where the file's name begins. macOS stores a file's attributes in a member named "._" + name.
std::pair<size_t, size_t> folder_end_and_name_start(std::string_view path) {
  const size_t folder_end = path.rfind('/') + 1;
  return {folder_end, folder_end + (path.substr(folder_end).starts_with("._") ? 2 : 0)};
}

}  // namespace

bool is_extension(std::string_view text) {
  const HeaderBlock header{text.substr(0, kBlock)};
  return text.size() >= kBlock &&
         std::string_view("xXLK").find(header.type()) != std::string_view::npos &&
         header.has_right_checksum();
}

Member Member::at_start_of(std::string_view text) {
  if (text.substr(0, kBlock).find_first_not_of('\0') == std::string_view::npos)
    return {.kind = Kind::zeros, .header_bytes = kBlock};
  Overrides overrides;
  for (uint64_t at = 0;;) {
    if (at + kBlock > kLongestHeaders)
      return malformed("is followed by a member whose headers are over the limit of 64 KiB");
    if (at + kBlock > text.size()) return {.kind = Kind::cut};
    const HeaderBlock header{text.substr(at, kBlock)};
    const std::optional<uint64_t> size = header.content_bytes();
    if (!size || !header.has_right_checksum()) return malformed(kDamaged);
    at += kBlock;
    if (!is_extension(header.bytes)) return member_of(header, overrides, at);

    if (at + *size <= std::min(text.size(), kLongestHeaders)) {
      const std::string_view content = text.substr(at, *size);
      if (header.type() == 'L') {
        overrides.path = content.substr(0, content.find('\0'));
      } else if (header.type() != 'K') {
        if (const char* fault = overrides.read_attributes(content)) return malformed(fault);
      }
    }
    at += round_up(*size, kBlock);
  }
}

std::string with_path(std::string_view headers, const std::string& path) {
  std::string changed;
  while (headers.size() > kBlock) {
    const HeaderBlock extension{headers.substr(0, kBlock)};
    const std::string_view content = headers.substr(kBlock, extension.content_bytes().value());
    headers.remove_prefix(kBlock + round_up(content.size(), kBlock));
    const std::string kept =
        extension.type() == 'K' ? std::string(content)
                                : (extension.type() == 'L' ? "" : attributes_but_the_path(content));
    if (!kept.empty())
      changed += extension_of(std::string(extension.bytes), extension.type(), kept);
  }
  constexpr size_t kNameBytes = 100;
  std::string own(headers);
  std::string name = path;
  name.resize(kNameBytes);
  own.replace(0, kNameBytes, name);
  if (HeaderBlock{own}.is_posix()) own.replace(345, 155, 155, '\0');
  seal(own);
  if (path.size() > kNameBytes) changed += extension_of(own, 'L', path + '\0');
  return changed + own;
}

std::string Member::key() const {
  const auto [folder_end, name_start] = folder_end_and_name_start(path);
  return path.substr(0, folder_end) +
         path.substr(name_start, path.find('.', name_start + 1) - name_start);
}

std::string_view Member::suffix() const {
  const auto [folder_end, name_start] = folder_end_and_name_start(path);
  const size_t dot = path.find('.', name_start + 1);
  if (dot == std::string::npos || name_start > folder_end) return {};
  return std::string_view(path).substr(dot + 1);
}

}  // namespace ladle::tar
