#pragma once

#include <filesystem>
#include <string_view>

#include "storage/byte_stream.hpp"

namespace ladle {

enum class Codec { none, gzip, bgzf, zstd, bzip2, xz };

std::string_view name_of(Codec codec);

/// By magic bytes. Consumes nothing.
Codec detect_codec(PeekStream& head);

/// The codec that ladle writes for that name's suffix, in any letter case.
Codec codec_of_suffix(const std::filesystem::path& path);

}  // namespace ladle
