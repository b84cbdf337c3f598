#include "parquet/widening.hpp"

#include <algorithm>

namespace ladle::parquet {
namespace {

/// Values of these types are little-endian. A decimal of any other physical type is big-endian.
bool is_machine_integer(const ValueType& type) {
  return type.physical == Physical::int32 || type.physical == Physical::int64;
}

bool has_top_bit(char byte) {
  return (static_cast<uint8_t>(byte) & 0x80U) != 0;
}

}  // namespace

bool holds(const ValueType& wide, const ValueType& narrow) {
  if (wide == narrow || narrow.is_null) return true;
  if (wide.precision == 0 || narrow.precision == 0) return false;
  if (wide.meaning == narrow.meaning) {
    return wide.digits == narrow.digits && wide.precision >= narrow.precision;
  }
  return wide.meaning == Meaning::none && narrow.meaning == Meaning::unsigned_integer &&
         wide.precision > narrow.precision;
}

ValueType plain_int64() {
  return {.physical = Physical::int64, .width = 8, .name = "int64", .precision = 64};
}

bool needs_widening(const ValueType& wide, const ValueType& narrow) {
  return wide.physical != narrow.physical || wide.width != narrow.width ||
         wide.is_null != narrow.is_null;
}

std::string_view widen(std::string_view value, const ValueType& narrow, const ValueType& wide,
                       std::string& room) {
  if (narrow.is_null || value.empty()) throw Damaged("a value is not of its column's type");
  room = value;
  if (!is_machine_integer(narrow)) std::ranges::reverse(room);
  const bool is_negative = narrow.meaning != Meaning::unsigned_integer && has_top_bit(room.back());
  const char sign_byte = is_negative ? '\xFF' : '\0';
  // A decimal may have more bytes than its digits need.
  const size_t width = wide.width > 0 ? wide.width : room.size();
  if (width < room.size() && (room.find_first_not_of(sign_byte, width) != std::string::npos ||
                              has_top_bit(room[width - 1]) != is_negative)) {
    throw Damaged("a decimal has more digits than its type");
  }
  room.resize(width, sign_byte);
  if (!is_machine_integer(wide)) std::ranges::reverse(room);
  return room;
}

}  // namespace ladle::parquet
