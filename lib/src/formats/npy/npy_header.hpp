#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"

namespace ladle::npy {

constexpr std::string_view kMagic = "\x93NUMPY";
/// The magic, the version, and the size of the rest in up to four bytes.
constexpr size_t kLongestPreamble = 12;

/// What the header of a .npy file says. The format is described in `numpy.lib.format`.
struct Header {
  /// The size of the whole header, from its first bytes. Throws InputError.
  static uint64_t size_of(std::string_view start);
  /// Throws InputError, without a file name, unless the array can be cut along its first axis.
  static Header parse(std::string_view bytes);

  /// Returns the header of an array with that many records. Its size does not depend on them.
  std::string bytes_for(uint64_t count) const;
  /// The type and the shape of a record, as in "'<f4' (2, 2)".
  std::string description() const;

  /// The type as a Python literal, in one spelling.
  std::string type;
  /// Whether `type` is in UTF-8, and not in Latin-1.
  bool is_utf8 = false;
  uint64_t records = 0;
  /// The shape without its first axis.
  std::vector<uint64_t> record_shape = {};
  uint64_t record_size = 0;
};

}  // namespace ladle::npy
