#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"

namespace ladle {

/// The narrowest type that holds all values of a column without a loss. Values that no other type
/// holds together make the column text.
struct ColumnType {
  enum class Kind { null, boolean, integer, real, text, list, object };

  std::string name = {};
  Kind kind = Kind::null;
  /// A list has one child, for its items. An object has one for each field.
  std::vector<ColumnType> children = {};
  /// Whether some integer is too large for a double to hold exactly.
  bool has_large_integer = false;
  /// Whether some number is NaN or infinite.
  bool has_nan = false;

  /// Widens the type for a cell of a table, which is a number or text.
  void add_cell(std::string_view text);
  /// Widens the type for the source text of a JSON value.
  void add_json(std::string_view value, size_t depth = 0);
  void add_kind(Kind other);
  void merge(const ColumnType& other);

  /// Finds a field of an object, or appends it. The search begins at `hint`, which is then moved
  /// past the field. Throws InputError if there are too many fields.
  ColumnType& field(std::string_view field_name, size_t& hint);
  /// Returns the index of a field, or the number of fields if there is none of that name.
  size_t find_field(std::string_view field_name, size_t hint) const {
    for (size_t step = 0; step < children.size(); ++step, ++hint) {
      if (hint >= children.size()) hint = 0;
      if (children[hint].name == field_name) return hint;
    }
    return children.size();
  }

  /// Call it after the last value. It makes text of the types that a file cannot store.
  void settle();

  /// Appends a JSON value that was added, as strict JSON of exactly this type. NaN and the
  /// infinities become strings.
  void append_conforming(std::string_view value, std::string& out) const;
};

}  // namespace ladle
