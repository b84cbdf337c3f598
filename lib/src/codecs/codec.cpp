#include "codecs/codec.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "codecs/bgzf.hpp"

namespace ladle {

std::string_view name_of(Codec codec) {
  switch (codec) {
    case Codec::none:
      return "plain";
    case Codec::gzip:
      return "gzip";
    case Codec::bgzf:
      return "BGZF";
    case Codec::zstd:
      return "zstd";
    case Codec::bzip2:
      return "bzip2";
    case Codec::xz:
      return "xz";
  }
  return {};
}

Codec detect_codec(PeekStream& head) {
  if (head.starts_with("\x1F\x8B") && (head.peek(3).size() == 2 || head.peek(3)[2] == 8)) {
    return bgzf_block_size(head.peek(kBgzfHeaderBytes)) ? Codec::bgzf : Codec::gzip;
  }
  if (head.starts_with("\x28\xB5\x2F\xFD")) return Codec::zstd;
  if (head.starts_with("\xFD"
                       "7zXZ"))
    return Codec::xz;
  if (head.starts_with("BZh")) {
    // That could be text, so the magic number of a block, or of the stream's end, must follow.
    const std::string_view start = head.peek(10);
    const std::string_view magic = start.substr(std::min<size_t>(4, start.size()));
    for (const std::string_view known : {"1AY&SY", "\x17\x72\x45\x38\x50\x90"}) {
      if (!magic.empty() && known.starts_with(magic)) return Codec::bzip2;
    }
  }
  // A zstd file may open with a skippable frame, whose first byte is 0x50 to 0x5F.
  const std::string_view first = head.peek(1);
  if (!first.empty() && (first[0] & 0xF0) == 0x50 &&
      head.starts_with(std::string(first) + "*M\x18")) {
    return Codec::zstd;
  }
  return Codec::none;
}

Codec codec_of_suffix(const std::filesystem::path& path) {
  const std::string suffix = lower_case(path.extension().native());
  if (suffix == ".gz" || suffix == ".gzip" || suffix == ".bgz" || suffix == ".bgzf") {
    return Codec::bgzf;
  }
  if (suffix == ".zst" || suffix == ".zstd") return Codec::zstd;
  if (suffix == ".bz2") return Codec::bzip2;
  return suffix == ".xz" ? Codec::xz : Codec::none;
}

}  // namespace ladle
