#include "codecs/decoder.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace ladle {

std::unique_ptr<Decoder> Decoder::create(Codec codec) {
  if (codec == Codec::zstd) return make_zstd_decoder();
  if (codec == Codec::bzip2) return make_bzip2_decoder();
  return codec == Codec::xz ? make_xz_decoder() : make_gzip_decoder();
}

void throw_truncated(std::string_view name, Codec codec, uint64_t offset) {
  throw InputError(fmt::format("{}: truncated: the {} data breaks off at byte {}; get a whole copy",
                               name, name_of(codec), with_commas(offset)));
}

void throw_corrupt(std::string_view name, Codec codec, uint64_t offset, std::string_view detail) {
  throw InputError(fmt::format(
      "{}: corrupt: the {} data fails its checksum or structure near byte {} ({}); get a good copy",
      name, name_of(codec), with_commas(offset), detail));
}

}  // namespace ladle
