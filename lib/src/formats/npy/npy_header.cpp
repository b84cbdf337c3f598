#include "formats/npy/npy_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <span>

#include "base/text.hpp"
#include "ladle/error.hpp"

namespace ladle::npy {
namespace {

constexpr uint64_t kLargestSize = uint64_t{1} << 62;

[[noreturn]] void throw_damaged() {
  throw InputError("its NumPy header is damaged; get a good copy");
}

uint64_t product_of(uint64_t size, std::span<const uint64_t> factors) {
  for (const uint64_t factor : factors) {
    if (__builtin_mul_overflow(size, factor, &size) || size > kLargestSize) throw_damaged();
  }
  return size;
}

/// The bytes of a type such as '<f4', '|S3', '<U10' or '<M8[ns]'.
uint64_t size_of_plain_type(std::string_view code) {
  code.remove_prefix(std::min(code.find_first_not_of("<>|="), code.size()));
  if (code.starts_with('O')) {
    throw InputError(
        "its array holds Python objects, which are pickled as a whole; save it with a fixed type, "
        "as with astype(str)");
  }
  uint64_t size = 0;
  if (code.find_first_of("biufcmMSaUV") != 0 ||
      std::from_chars(code.data() + 1, code.data() + code.size(), size).ec != std::errc())
    throw_damaged();
  return product_of(code.front() == 'U' ? 4 : 1, {&size, 1});
}

/// Reads the Python literals of a header, and keeps a copy of the tokens without their spaces.
class Literals {
 public:
  explicit Literals(std::string_view text) : rest_(text) {}

  /// Returns the tokens since the last call.
  std::string take_copy() { return std::exchange(copy_, {}); }
  bool at_end() const { return trimmed(rest_).empty(); }

  bool accept(std::string_view token) {
    rest_ = trimmed(rest_);
    if (!rest_.starts_with(token)) return false;
    take(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) throw_damaged();
  }

  /// Calls `read_item` for each item up to `closing`. The last item may have a comma after it.
  template <class ReadItem>
  void items(std::string_view closing, ReadItem read_item) {
    while (!accept(closing)) {
      read_item();
      if (!accept(",")) return expect(closing);
    }
  }

  /// Returns what is between the quotes.
  std::string_view string() {
    rest_ = trimmed(rest_);
    if (rest_.find_first_of("'\"") != 0) throw_damaged();
    size_t end = 1;
    while (end < rest_.size() && rest_[end] != rest_.front()) end += rest_[end] == '\\' ? 2U : 1U;
    if (end >= rest_.size()) throw_damaged();
    return take(end + 1).substr(1, end - 1);
  }

  uint64_t number() {
    rest_ = trimmed(rest_);
    uint64_t value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc() || value > kLargestSize) throw_damaged();
    take(static_cast<size_t>(end - rest_.data()));
    if (rest_.starts_with('L')) rest_.remove_prefix(1);  // Python 2 wrote that.
    return value;
  }

  std::vector<uint64_t> shape() {
    if (!accept("(")) return {number()};
    std::vector<uint64_t> axes;
    items(")", [&] { axes.push_back(number()); });
    return axes;
  }

  /// Reads a plain type or a list of fields, and returns its size.
  uint64_t type(size_t depth = 0) {
    constexpr size_t kDeepest = 32;
    if (!accept("[")) return size_of_plain_type(string());
    if (depth == kDeepest) throw_damaged();
    uint64_t size = 0;
    items("]", [&] {
      size += field(depth + 1);
      if (size > kLargestSize) throw_damaged();
    });
    return size;
  }

 private:
  /// Reads (name, type) or (name, type, shape). The name may be a pair with a title.
  uint64_t field(size_t depth) {
    expect("(");
    accept("(") ? items(")", [this] { string(); }) : void(string());
    expect(",");
    uint64_t size = type(depth);
    accept(",") ? items(")", [&] { size = product_of(size, shape()); }) : expect(")");
    return size;
  }

  std::string_view take(size_t size) {
    const std::string_view token = rest_.substr(0, size);
    rest_.remove_prefix(size);
    copy_.append(token).append(token == "," ? " " : "");
    return token;
  }

  std::string_view rest_;
  std::string copy_;
};

size_t preamble_size_of(char version) {
  return version == 1 ? 10 : kLongestPreamble;
}

}  // namespace

uint64_t Header::size_of(std::string_view start) {
  constexpr uint64_t kLongestHeader = kMiB;
  if (start.size() < kLongestPreamble)
    throw InputError("truncated: it ends inside its NumPy header; get a whole copy");
  if (!start.starts_with(kMagic))
    throw InputError("this is not a NumPy file; get a good copy, or give --format");
  const char version = start[kMagic.size()];
  if (version < 1 || version > 3) throw_damaged();
  const size_t preamble = preamble_size_of(version);
  uint64_t size = 0;
  for (size_t at = preamble; at > 8;) size = size << 8 | static_cast<uint8_t>(start[--at]);
  if (size > kLongestHeader) throw InputError("its NumPy header is over the limit of 1 MiB");
  return preamble + size;
}

Header Header::parse(std::string_view bytes) {
  if (bytes.size() < size_of(bytes))
    throw InputError("truncated: it ends inside its NumPy header; get a whole copy");
  const char version = bytes[kMagic.size()];
  Header header{.type = "", .is_utf8 = version == 3};
  Literals text(bytes.substr(preamble_size_of(version)));
  uint64_t item_size = 0;
  std::optional<std::vector<uint64_t>> shape;
  std::optional<bool> is_fortran;
  text.expect("{");
  text.items("}", [&] {
    const std::string_view key = text.string();
    text.expect(":");
    text.take_copy();
    if (key == "descr") {
      item_size = text.type();
      header.type = text.take_copy();
    } else if (key == "shape") {
      shape = text.shape();
    } else if (key == "fortran_order") {
      is_fortran = text.accept("True");
      if (!*is_fortran) text.expect("False");
    } else {
      throw_damaged();
    }
  });
  if (!text.at_end() || !shape || !is_fortran || header.type.empty()) throw_damaged();
  if (shape->empty()) throw InputError("it holds a single value, which has no axis to sample");
  if (*is_fortran && std::ranges::count_if(*shape, [](uint64_t axis) { return axis > 1; }) > 1) {
    throw InputError(
        "its array is in Fortran order, so its rows are scattered; save numpy.ascontiguousarray() "
        "of it");
  }
  header.records = shape->front();
  header.record_shape.assign(shape->begin() + 1, shape->end());
  header.record_size = product_of(item_size, header.record_shape);
  if (header.record_size == 0) throw InputError("the rows of its array have no bytes");
  return header;
}

std::string Header::bytes_for(uint64_t count) const {
  constexpr size_t kMostDigits = 20;
  constexpr size_t kAlignment = 64;
  const std::string digits = std::to_string(count);
  std::string text =
      fmt::format("{{'descr': {}, 'fortran_order': False, 'shape': ({},{}{}), }}", type, digits,
                  record_shape.empty() ? "" : " ", fmt::join(record_shape, ", "));
  const size_t longest = text.size() - digits.size() + kMostDigits + 1;
  const bool is_short = longest + kAlignment <= UINT16_MAX;
  const char version = is_utf8 ? '\3' : (is_short ? '\1' : '\2');
  const size_t preamble = preamble_size_of(version);
  text.resize(round_up(preamble + longest, kAlignment) - preamble, ' ');
  text.back() = '\n';

  std::string bytes = std::string(kMagic) + version + '\0';
  for (size_t size = text.size(); bytes.size() < preamble; size >>= 8)
    bytes += static_cast<char>(size);
  return bytes + text;
}

std::string Header::description() const {
  if (record_shape.empty()) return type;
  return fmt::format("{} ({})", type, fmt::join(record_shape, ", "));
}

}  // namespace ladle::npy
