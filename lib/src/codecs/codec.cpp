#include "codecs/codec.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text.hpp"

namespace ladle {
namespace {

constexpr std::array kCodecs = {
#define LADLE_CODEC(codec) &(codec),
#include "codecs/codecs.def"
#undef LADLE_CODEC
};

}  // namespace

const Codec* detect_codec(PeekStream& head) {
  for (const Codec* codec : kCodecs) {
    if (codec->detect(head)) return codec;
  }
  return nullptr;
}

const Codec* codec_of_suffix(const std::filesystem::path& path) {
  const std::string suffix = lower_case(path.extension().native());
  for (const Codec* codec : kCodecs) {
    if (is_among(suffix, codec->suffixes)) return codec;
  }
  return nullptr;
}

const Codec* codec_to_write(const std::filesystem::path& path) {
  const Codec* codec = codec_of_suffix(path);
  return codec != nullptr && codec->add_encoder != nullptr ? codec : nullptr;
}

size_t find_magic(std::string_view stored, std::string_view magic, size_t length,
                  bool (*is_likely)(std::string_view start)) {
  for (size_t at = 0; (at = stored.find(magic, at)) != std::string_view::npos; ++at) {
    if (at + length <= stored.size() && is_likely(stored.substr(at, length))) return at;
  }
  return std::string_view::npos;
}

void throw_truncated(std::string_view name, const Codec& codec, uint64_t offset) {
  throw InputError(fmt::format("{}: truncated: the {} data breaks off at byte {}; get a whole copy",
                               name, codec.name, with_commas(offset)));
}

void throw_corrupt(std::string_view name, const Codec& codec, uint64_t offset,
                   std::string_view detail) {
  throw InputError(fmt::format(
      "{}: corrupt: the {} data fails its checksum or structure near byte {} ({}); get a good copy",
      name, codec.name, with_commas(offset), detail));
}

}  // namespace ladle
