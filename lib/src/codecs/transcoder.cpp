#include "codecs/transcoder.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "base/text.hpp"
#include "ladle/error.hpp"
#include "storage/file.hpp"

namespace ladle {
namespace {

using namespace std::string_view_literals;

struct WideForm {
  std::string_view name;
  std::string_view mark;
  /// Where in a unit an ASCII character lies.
  size_t low_byte;
};

// UTF-32LE comes first, because its mark begins with that of UTF-16LE.
constexpr std::array<WideForm, 4> kForms = {{{"UTF-32LE", "\xFF\xFE\0\0"sv, 0},
                                             {"UTF-32BE", "\0\0\xFE\xFF"sv, 3},
                                             {"UTF-16LE", "\xFF\xFE"sv, 0},
                                             {"UTF-16BE", "\xFE\xFF"sv, 1}}};

/// Whether nearly all units are text characters padded with zeros, a line end among them.
bool is_latin_text_in(const WideForm& form, std::string_view head) {
  const size_t width = form.mark.size();
  size_t latin = 0;
  bool has_line_end = false;
  for (size_t at = 0; at + width <= head.size(); at += width) {
    std::string unit(head.substr(at, width));
    const auto low = static_cast<uint8_t>(std::exchange(unit[form.low_byte], '\0'));
    if (unit.find_first_not_of('\0') != std::string::npos) continue;
    if (low < ' ' && low != '\t' && low != '\n' && low != '\r') return false;
    has_line_end |= low == '\n' || low == '\r';
    ++latin;
  }
  return has_line_end && latin * width * 4 >= head.size() * 3;
}

}  // namespace

std::optional<WideEncoding> detect_wide_encoding(PeekStream& head) {
  for (const WideForm& form : kForms) {
    if (head.starts_with(form.mark)) return WideEncoding{form.name, form.mark.size()};
  }
  if (head.peek_through('\n', 2).find('\0') == std::string_view::npos) return std::nullopt;
  for (const WideForm& form : kForms) {
    if (is_latin_text_in(form, head.peek(kPageSize))) return WideEncoding{form.name, 0};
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
