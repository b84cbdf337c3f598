#include "codecs/transcoder.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdint>

#include "base/text.hpp"
#include "ladle/error.hpp"
#include "storage/file.hpp"

namespace ladle {
namespace {

using namespace std::string_view_literals;

struct WideForm {
  std::string_view name;
  std::string_view mark;
};

// UTF-32LE comes first, because its mark begins with that of UTF-16LE.
constexpr std::array<WideForm, 4> kForms = {{{"UTF-32LE", "\xFF\xFE\0\0"sv},
                                             {"UTF-32BE", "\0\0\xFE\xFF"sv},
                                             {"UTF-16LE", "\xFF\xFE"sv},
                                             {"UTF-16BE", "\xFE\xFF"sv}}};

}  // namespace

std::optional<WideEncoding> detect_wide_encoding(PeekStream& head) {
  for (const WideForm& form : kForms) {
    if (head.starts_with(form.mark)) return WideEncoding{form.name, form.mark.size()};
  }
  return std::nullopt;
}

Transcoder::Transcoder(WideEncoding encoding, std::string name)
    : encoding_(encoding),
      name_(std::move(name)),
      converter_(iconv_open("UTF-8", std::string(encoding.name).c_str())),
      offset_(encoding.mark_bytes) {
  if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
    throw_io_error(name_, fmt::format("convert from {}", encoding.name), errno);
  }
}

void Transcoder::convert(std::string_view& in, std::span<char>& out) {
  char* from = const_cast<char*>(in.data());
  char* to = out.data();
  size_t in_left = in.size();
  size_t out_left = out.size();
  const bool stopped = iconv(converter_, &from, &in_left, &to, &out_left) == SIZE_MAX;
  offset_ += in.size() - in_left;
  if (stopped && errno == EILSEQ) {
    throw InputError(fmt::format("{}: byte {} is not valid {}; save the file again as UTF-8", name_,
                                 with_commas(offset_), encoding_.name));
  }
  in.remove_prefix(in.size() - in_left);
  out = out.last(out_left);
}

void Transcoder::throw_truncated() const {
  throw InputError(fmt::format("{}: truncated: the {} text breaks off at byte {}; get a whole copy",
                               name_, encoding_.name, with_commas(offset_)));
}

}  // namespace ladle
