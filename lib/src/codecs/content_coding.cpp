#include "codecs/content_coding.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "codecs/decoding_chain.hpp"

namespace ladle {

std::unique_ptr<PeekStream> without_content_codings(std::unique_ptr<ByteStream> stream,
                                                    const std::string& name, Context& context) {
  const std::vector<std::string> codings = stream->content_codings();
  auto bytes = std::make_unique<PeekStream>(std::move(stream));
  if (codings.empty()) return bytes;
  // Each decoder has a window, and the budget has room for one beside that of the file itself.
  if (codings.size() > 1) {
    throw InputError(name + ": its Content-Encoding has several compressions; download it first");
  }
  const std::string& coding = codings.front();
  if (!is_among(coding, "gzip x-gzip zstd")) {
    throw InputError(fmt::format(
        "{}: its Content-Encoding is {}, but ladle removes only gzip and zstd; download it first",
        name, quote(coding)));
  }
  return decode(std::move(bytes), {.name = name, .codec = coding == "zstd" ? &kZstd : &kGzip},
                context);
}

}  // namespace ladle
