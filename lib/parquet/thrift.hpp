#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "parquet/library.hpp"

// Thrift's compact protocol, as far as Parquet uses it. libparquet does not expose its own parser.
// ladle needs one to read page headers before it fetches the pages, and to relocate row groups that
// were encoded separately.

namespace ladle::parquet::thrift {

/// Thrown when the bytes end in the middle of a value.
class Cut : public Damaged {
 public:
  Cut() : Damaged("its metadata is cut short") {}
};

/// The protocol's type codes. The type code of a boolean field is also its value.
enum class Type : uint8_t {
  yes = 1,
  no = 2,
  byte = 3,
  int16 = 4,
  int32 = 5,
  int64 = 6,
  real = 7,
  binary = 8,
  list = 9,
  set = 10,
  structure = 12,
};

struct Value {
  Type type = Type::structure;
  /// The field ID, if this value is a field of a structure.
  std::int16_t id = 0;
  std::int64_t number = 0;
  /// The bytes of a binary, a real, a byte, a boolean in a list, or a structure that stays encoded.
  std::string bytes = {};
  /// A structure's fields or a list's items.
  std::vector<Value> items = {};
  Type item_type = Type::structure;

  /// Null if there is no such field.
  Value* find(int field);
  const Value* find(int field) const;
  /// Throws Damaged if there is no such field.
  Value& at(int field);
  const Value& at(int field) const;
  /// Throws Damaged unless the field is an integer of 0 or more.
  uint64_t count_at(int field) const;
  void erase(int field);

  bool operator==(const Value&) const = default;
};

/// Parses the structure at the start of `bytes`, and removes it from `bytes`. Throws Damaged if the
/// structure has more than `most_values` values.
Value take_structure(std::string_view& bytes, size_t most_values = SIZE_MAX);

/// Like take_structure(), but leaves the structures at `depth` encoded in their `bytes`, which
/// takes a twentieth of the memory. A field or an item is one level deeper than its container.
Value take_outline(std::string_view& bytes, int depth);

/// Visits the items of the list `field` in the structure at the start of `bytes`. Holds only one
/// item in memory at a time, and reads no further than that list.
void for_each_item(std::string_view bytes, int field,
                   const std::function<void(const Value&)>& visit);

/// Counts the objects that a parser would have to allocate.
struct Census {
  uint64_t structures = 0;
  uint64_t list_items = 0;
};

/// Validates the structure at the start of `bytes`, without allocating memory.
Census check_structure(std::string_view bytes);

void append_structure(const Value& structure, std::string& out);

// These functions write a structure piece by piece, when it is too large to hold in memory. The
// caller must end the structure with a zero byte.
void append_field(const Value& field, int id_before, std::string& out);
void append_field_head(Type type, int id, int id_before, std::string& out);
void append_list_head(Type item_type, uint64_t items, std::string& out);

}  // namespace ladle::parquet::thrift
