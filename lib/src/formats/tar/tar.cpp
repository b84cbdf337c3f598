// A tar archive as WebDataset reads it. A record is a sample: the neighbouring members whose paths
// agree up to the first dot of the file's name.

#include "formats/tar/member_sink.hpp"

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
  if (input.is_header_wanted())
    throw UsageError(input.name + ": a tar archive has no header; drop the header options");
  const std::string_view first = input.head.peek(kBlock);
  if (first.size() < kBlock)
    input.refuse("truncated: it is too short for a tar archive; get a whole copy");
  if (!is_tar(input.head, 0) && Member::at_start_of(first).kind == Member::Kind::malformed)
    input.refuse("this is not a tar archive; get a good copy, or give --format");
}

/// Two neighbours with one key would be read as one sample. So the second gets "./" before its
/// paths, which names the same files under another key.
class SampleSeparator final : public MemberSink {
 public:
  explicit SampleSeparator(RecordSink& next) : MemberSink(next) {}

 private:
  bool pass(const Member& member, bool begins_record, std::string& headers) override {
    if (begins_record) {
      is_renamed_ = member.key() == written_key_;
      written_key_ = (is_renamed_ ? "./" : "") + member.key();
    }
    if (is_renamed_) headers = with_path(headers, "./" + member.path);
    return true;
  }

  std::optional<std::string> written_key_;
  bool is_renamed_ = false;
};

Envelope envelope_of(std::string_view /*header*/) {
  return {.closing = std::string(2 * kBlock, '\0'),
          .make_filter = [](RecordSink& next) -> std::unique_ptr<RecordSink> {
            return std::make_unique<SampleSeparator>(next);
          }};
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
