// A tar archive as WebDataset reads it. A record is a sample: the neighbouring members whose paths
// agree up to the first dot of the file's name.

#include "formats/tar/tar_member.hpp"

namespace ladle {
namespace tar {
namespace {

bool is_tar(PeekStream& head, char /*terminator*/) {
  using namespace std::string_view_literals;
  constexpr size_t kMagicAt = 257;
  // A pipe of text is not waited for, since a header has a NUL before any line end.
  if (head.peek_through('\n', kMagicAt).find('\0') == std::string_view::npos) return false;
  const std::string_view start = head.peek(kMagicAt + 6);
  return start.size() == kMagicAt + 6 &&
         (start.ends_with("ustar\0"sv) || start.ends_with("ustar "));
}

void sniff_tar(Sniffing& input) {
  if (input.is_header_given() || input.options.header)
    throw UsageError(input.name + ": a tar archive has no header; drop the header options");
  const std::string_view first = input.head.peek(kBlock);
  if (first.size() < kBlock)
    input.refuse("truncated: it is too short for a tar archive; get a whole copy");
  if (!is_tar(input.head, 0) && Member::at_start_of(first).kind == Member::Kind::malformed)
    input.refuse("this is not a tar archive; get a good copy, or give --format");
}

Envelope envelope_of(std::string_view /*header*/) {
  return {.closing = std::string(2 * kBlock, '\0')};
}

}  // namespace
}  // namespace tar

constexpr RecordFormat kTar{.name = "tar",
                            .suffixes = ".tar",
                            .make_scanner = tar::make_scanner,
                            .recognises = tar::is_tar,
                            .sniff = tar::sniff_tar,
                            .make_column = tar::make_column,
                            .envelope = tar::envelope_of,
                            .is_binary = true};

}  // namespace ladle
