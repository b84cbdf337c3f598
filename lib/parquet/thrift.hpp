#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "parquet/library.hpp"

// Thrift's compact protocol, as far as Parquet uses it. libparquet keeps its own parser to itself,
// and ladle must see page headers before it fetches their pages, and move row groups that were
// encoded apart.

namespace ladle::parquet::thrift {

/// The bytes end before the value does.
class Cut : public Damaged {
 public:
  Cut() : Damaged("its metadata is cut short") {}
};

/// As the protocol numbers them. A boolean field's type is its value.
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
  /// As a field of a structure.
  std::int16_t id = 0;
  std::int64_t number = 0;
  /// Those of a binary, a real, a byte, a boolean in a list, or a structure that stays encoded.
  std::string bytes = {};
  /// A structure's fields or a list's items.
  std::vector<Value> items = {};
  Type item_type = Type::structure;

  /// Null if there is no such field.
  Value* find(int field);
  const Value* find(int field) const;
  /// Throws Damaged if there is none.
  Value& at(int field);
  const Value& at(int field) const;
  /// Throws Damaged unless the field is an integer of 0 or more.
  uint64_t count_at(int field) const;
  void erase(int field);

  bool operator==(const Value&) const = default;
};

/// Takes a structure off the front of `bytes`. Throws Damaged if it has more than `most_values`.
Value take_structure(std::string_view& bytes, size_t most_values = SIZE_MAX);

/// The same, but the structures at that depth stay encoded, in their `bytes`. That takes a
/// twentieth of the memory. Each field and each item is one deeper than what holds it.
Value take_outline(std::string_view& bytes, int depth);

/// Visits the items of one list in the structure that `bytes` begin with, and holds one at a time.
/// It reads no further than that list.
void for_each_item(std::string_view bytes, int field,
                   const std::function<void(const Value&)>& visit);

/// What a parser would have to allocate for.
struct Census {
  uint64_t structures = 0;
  uint64_t list_items = 0;
};

/// Checks the structure that `bytes` begin with, and takes no memory.
Census check_structure(std::string_view bytes);

void append_structure(const Value& structure, std::string& out);

// For a structure that is too large to hold. It ends with a zero byte.
void append_field(const Value& field, int id_before, std::string& out);
void append_field_head(Type type, int id, int id_before, std::string& out);
void append_list_head(Type item_type, uint64_t items, std::string& out);

}  // namespace ladle::parquet::thrift
