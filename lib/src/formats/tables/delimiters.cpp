#include "formats/tables/delimiters.hpp"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/tables/delimiters.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

/// Copies fewer than 64 bytes and pads them with line feeds. A separator is never a line feed.
HWY_INLINE const char* pad(std::string_view text, std::array<char, 64>& padded) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const __m512i bytes =
      _mm512_mask_loadu_epi8(_mm512_set1_epi8('\n'), low_bits(text.size()), text.data());
  _mm512_storeu_si512(padded.data(), bytes);
#else
  padded.fill('\n');
  text.copy(padded.data(), padded.size());
#endif
  return padded.data();
}

Delimiters match_stretch(std::string_view text, char separator) {
  constexpr size_t kSize = Delimiters::kStretchBytes;
  std::array<char, 64> padded;
  const char* const bytes = text.size() < kSize ? pad(text, padded) : text.data();
  return {match_bytes<kSize>(bytes, separator),
          match_bytes<kSize>(bytes, '"') | match_bytes<kSize>(bytes, '\r')};
}

void find_in_stretches(std::span<const Record> rows, char separator, size_t index,
                       std::span<std::string_view> fields) {
  constexpr size_t kSize = Delimiters::kStretchBytes;
  for (size_t i = 0; i < rows.size(); ++i) {
    fields[i] = {};
    // Skip a short row, so that the stretch never includes the row's last byte.
    if (rows[i].bytes.size() <= kSize) continue;
    const char* const bytes = rows[i].bytes.data();
    const uint64_t specials = match_bytes<kSize>(bytes, '"') | match_bytes<kSize>(bytes, '\r');
    const uint64_t separators = match_bytes<kSize>(bytes, separator) & ~specials & (specials - 1);
    uint64_t starts = separators << 1 | 1;
    for (size_t column = 0; column < index; ++column) starts &= starts - 1;
    const uint64_t later_starts = starts & (starts - 1);
    if (later_starts == 0) continue;
    fields[i] = {bytes + hwy::Num0BitsBelowLS1Bit_Nonzero64(starts),
                 bytes + hwy::Num0BitsBelowLS1Bit_Nonzero64(later_starts) - 1};
  }
}

size_t count_in_row(std::string_view row, const Layout& layout) {
  std::array<char, 64> padded;
  if (row.size() < 64) row = {pad(row, padded), 64};
  size_t count = 1;
  uint64_t in_quotes = 0;
  uint64_t may_open = 1;  // A quote may open at a field's start, or after a quote as in "".
  for (size_t done = 0; done < row.size(); done += 64) {
    // The last load overlaps the previous word, which is faster than making a padded copy.
    const size_t start = std::min(done, row.size() - 64);
    const Word word{row.data() + start, done - start, 64 - (done - start)};
    const uint64_t separators = word.match(layout.delimiter);
    const uint64_t quotes = layout.quoted ? word.match('"') : 0;
    const uint64_t inside = prefix_parity(quotes) ^ (0 - in_quotes);
    if ((quotes & inside & ~word.after(separators | quotes, may_open)) != 0) return 0;
    count += hwy::PopCount(separators & ~inside);
    in_quotes = inside >> 63;
  }
  return count;
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {

Delimiters find_delimiters(std::string_view text, char separator) {
  return LADLE_DISPATCH(match_stretch)(text, separator);
}

void find_early_fields(std::span<const Record> rows, char separator, size_t index,
                       std::span<std::string_view> fields) {
  LADLE_DISPATCH(find_in_stretches)(rows, separator, index, fields);
}

size_t count_fields_of(std::string_view row, const Layout& layout) {
  return LADLE_DISPATCH(count_in_row)(row, layout);
}

}  // namespace ladle
#endif
