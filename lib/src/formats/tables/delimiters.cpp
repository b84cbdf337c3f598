#include "formats/tables/delimiters.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/tables/delimiters.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

Delimiters match_stretch(const char* bytes, char separator) {
  constexpr size_t kSize = Delimiters::kStretchBytes;
  return {match_bytes<kSize>(bytes, separator),
          match_bytes<kSize>(bytes, '"') | match_bytes<kSize>(bytes, '\r')};
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {

HWY_EXPORT(match_stretch);

Delimiters find_delimiters(std::string_view text, char separator) {
  if (text.size() >= Delimiters::kStretchBytes)
    return HWY_DYNAMIC_DISPATCH(match_stretch)(text.data(), separator);
  std::array<char, Delimiters::kStretchBytes> padded;
  padded.fill('\n');  // No separator is that.
  text.copy(padded.data(), padded.size());
  return HWY_DYNAMIC_DISPATCH(match_stretch)(padded.data(), separator);
}

}  // namespace ladle
#endif
