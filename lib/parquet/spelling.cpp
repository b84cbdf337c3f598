#include "parquet/spelling.hpp"

#include <fmt/format.h>

#include <array>
#include <boost/multiprecision/cpp_int.hpp>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstring>

namespace ladle::parquet {
namespace {

using std::int32_t;
using std::int64_t;

constexpr int64_t kSecondsPerDay = 86'400;

template <class Number>
Number load(std::string_view value, size_t offset = 0) {
  Number number;
  std::memcpy(&number, value.data() + offset, sizeof number);
  return number;
}

int64_t signed_integer(std::string_view value) {
  return value.size() == sizeof(int32_t) ? load<int32_t>(value) : load<int64_t>(value);
}

uint64_t unsigned_integer(std::string_view value) {
  return value.size() == sizeof(uint32_t) ? load<uint32_t>(value) : load<uint64_t>(value);
}

template <class Number>
void append_number(Number number, std::string& out) {
  std::array<char, 32> digits;
  const char* const end = std::to_chars(digits.begin(), digits.end(), number).ptr;
  out.append(digits.data(), static_cast<size_t>(end - digits.data()));
}

/// Uses the fewest digits that parse back to the same number. A whole number gets ".0", so that it
/// still reads as a float.
template <class Real>
Spelling spell_real(Real number, std::string& room) {
  if (std::isnan(number)) return {"NaN", false};
  if (std::isinf(number)) return {number > 0 ? "Infinity" : "-Infinity", false};
  fmt::format_to(std::back_inserter(room), "{}", number);
  if (room.find_first_of(".e") == std::string::npos) room += ".0";
  return {room, true};
}

float from_half(uint16_t bits) {
  const int exponent = bits >> 10 & 0x1F;
  const auto fraction = static_cast<float>(bits & 0x3FF);
  float size =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
  if (exponent == 0x1F) size = fraction == 0 ? INFINITY : NAN;
  return bits >> 15 != 0 ? -size : size;
}

/// Appends the decimal digits of a big-endian two's complement number of any length.
void append_long_integer(std::string_view value, std::string& out) {
  if (value.size() > kKiB) throw Damaged("a decimal has thousands of digits");
  boost::multiprecision::cpp_int number;
  if (!value.empty()) {
    const auto* bytes = reinterpret_cast<const uint8_t*>(value.data());
    import_bits(number, bytes, bytes + value.size());
    if (bytes[0] >= 0x80) number -= boost::multiprecision::cpp_int(1) << 8 * value.size();
  }
  out += number.str();
}

void spell_decimal(const ValueType& type, std::string_view value, std::string& room) {
  if (type.physical == Physical::int32 || type.physical == Physical::int64) {
    append_number(signed_integer(value), room);
  } else {
    append_long_integer(value, room);
  }
  if (type.digits == 0) return;
  const size_t sign = room.front() == '-' ? 1 : 0;
  const size_t digits = room.size() - sign;
  if (digits <= type.digits) room.insert(sign, type.digits + 1 - digits, '0');
  room.insert(room.size() - type.digits, 1, '.');
}

/// Returns the quotient and the remainder. Rounds down, so that the remainder is never negative.
std::pair<int64_t, int64_t> divide(int64_t number, int64_t unit) {
  const int64_t remainder = number % unit;
  if (remainder < 0) return {number / unit - 1, remainder + unit};
  return {number / unit, remainder};
}

void append_date(int64_t days_since_1970, std::string& out) {
  // std::chrono covers only 65,535 years, so use the fact that the calendar repeats every 400
  // years.
  constexpr int64_t kDaysPerEra = 146'097;
  const auto [era, day] = divide(days_since_1970, kDaysPerEra);
  const std::chrono::year_month_day date{std::chrono::sys_days{std::chrono::days{day}}};
  const int64_t year = static_cast<int>(date.year()) + 400 * era;
  if (year < 0 || year > 9999) out += year < 0 ? '-' : '+';
  fmt::format_to(std::back_inserter(out), "{:04}-{:02}-{:02}", std::abs(year),
                 static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

int64_t ticks_per_second(const ValueType& type) {
  return type.digits == 3 ? 1'000 : (type.digits == 6 ? 1'000'000 : 1'000'000'000);
}

void append_time(int64_t ticks, const ValueType& type, std::string& out) {
  const auto [seconds, fraction] = divide(ticks, ticks_per_second(type));
  fmt::format_to(std::back_inserter(out), "{:02}:{:02}:{:02}.{:0{}}", seconds / 3600,
                 seconds / 60 % 60, seconds % 60, fraction, type.digits);
}

void append_timestamp(const ValueType& type, std::string_view value, std::string& out) {
  auto [days, ticks] = divide(load<int64_t>(value), kSecondsPerDay * ticks_per_second(type));
  // An int96 timestamp stores the nanoseconds and then the Julian day.
  constexpr int64_t kJulianDayOf1970 = 2'440'588;
  if (type.physical == Physical::int96) days += load<int32_t>(value, 8) - kJulianDayOf1970;
  append_date(days, out);
  out += 'T';
  append_time(ticks, type, out);
  if (type.is_utc) out += 'Z';
}

void append_interval(std::string_view value, std::string& out) {
  const auto milliseconds = load<uint32_t>(value, 8);
  fmt::format_to(std::back_inserter(out), "P{}M{}DT{}.{:03}S", load<uint32_t>(value),
                 load<uint32_t>(value, 4), milliseconds / 1000, milliseconds % 1000);
}

void append_uuid(std::string_view value, std::string& out) {
  for (size_t i = 0; i < value.size(); ++i) {
    if (i == 4 || i == 6 || i == 8 || i == 10) out += '-';
    fmt::format_to(std::back_inserter(out), "{:02x}", static_cast<uint8_t>(value[i]));
  }
}

void append_base64(std::string_view value, std::string& out) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t at = 0; at < value.size(); at += 3) {
    const std::string_view bytes = value.substr(at, 3);
    uint32_t bits = 0;
    for (size_t i = 0; i < bytes.size(); ++i) {
      bits |= uint32_t{static_cast<uint8_t>(bytes[i])} << (16 - 8 * i);
    }
    for (size_t i = 0; i < 4; ++i) {
      out += i <= bytes.size() ? kDigits[bits >> (18 - 6 * i) & 0x3F] : '=';
    }
  }
}

Spelling spell_plain(Physical physical, std::string_view value, std::string& room) {
  switch (physical) {
    case Physical::boolean:
      return {value.front() != 0 ? "true" : "false", true};
    case Physical::float32:
      return spell_real(load<float>(value), room);
    case Physical::float64:
      return spell_real(load<double>(value), room);
    case Physical::int32:
    case Physical::int64:
      append_number(signed_integer(value), room);
      return {room, true};
    default:
      append_base64(value, room);
      return {room, false};
  }
}

}  // namespace

Spelling spell(const ValueType& type, std::string_view value, std::string& room) {
  room.clear();
  switch (type.meaning) {
    case Meaning::none:
      return spell_plain(type.physical, value, room);
    case Meaning::text:
      return {value, false};
    case Meaning::float16:
      return spell_real(from_half(load<uint16_t>(value)), room);
    case Meaning::unsigned_integer:
      append_number(unsigned_integer(value), room);
      return {room, true};
    case Meaning::decimal:
      spell_decimal(type, value, room);
      return {room, true};
    case Meaning::date:
      append_date(signed_integer(value), room);
      break;
    case Meaning::time:
      append_time(signed_integer(value), type, room);
      break;
    case Meaning::timestamp:
      append_timestamp(type, value, room);
      break;
    case Meaning::interval:
      append_interval(value, room);
      break;
    case Meaning::uuid:
      append_uuid(value, room);
      break;
  }
  return {room, false};
}

}  // namespace ladle::parquet
