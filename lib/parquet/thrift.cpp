#include "parquet/thrift.hpp"

#include <algorithm>

#include "base/varint.hpp"

namespace ladle::parquet::thrift {
namespace {

/// Four bits hold a short list's size, or the step from one field's ID to the next.
constexpr uint64_t kLongList = 15;
constexpr int kLongestStep = 15;

[[noreturn]] void throw_malformed() {
  throw Damaged("its metadata is malformed");
}

bool is_boolean(Type type) {
  return type == Type::yes || type == Type::no;
}

bool is_integer(Type type) {
  return type == Type::int16 || type == Type::int32 || type == Type::int64;
}

/// In a list, a boolean takes a byte.
Type stored_type_of_item(Type type) {
  return is_boolean(type) ? Type::byte : type;
}

class Parser {
 public:
  /// If `keeps` is false, the returned values have no items and no bytes.
  Parser(std::string_view& bytes, bool keeps, size_t most_values, int encoded_depth = -1)
      : bytes_(bytes), keeps_(keeps), values_left_(most_values), encoded_depth_(encoded_depth) {}

  const Census& census() const { return census_; }

  Value take_value(Type type, int depth = 0) {
    constexpr int kDeepest = 32;
    if (depth > kDeepest || values_left_-- == 0) throw_malformed();
    Value value{type};
    if (is_integer(type)) {
      value.number = take_signed();
    } else if (type == Type::byte || type == Type::real || type == Type::binary) {
      const std::string_view bytes =
          take_bytes(type == Type::binary ? take_unsigned() : (type == Type::real ? 8 : 1));
      if (keeps_) value.bytes = bytes;
    } else if (type == Type::list || type == Type::set) {
      take_items(value, depth);
    } else if (type == Type::structure && depth == encoded_depth_) {
      const char* const start = bytes_.data();
      Parser(bytes_, /*keeps=*/false, SIZE_MAX).take_value(type, depth);
      value.bytes.assign(start, bytes_.data());
    } else if (type == Type::structure) {
      take_fields(value, depth);
    } else if (!is_boolean(type)) {
      throw_malformed();
    }
    return value;
  }

  void visit_items(int field, const std::function<void(const Value&)>& visit) {
    std::int16_t id = 0;
    while (const uint8_t head = take_byte()) {
      id = id_of_field(head, id);
      const auto type = static_cast<Type>(head & 0xF);
      if (id != field || type != Type::list) {
        Parser(bytes_, /*keeps=*/false, SIZE_MAX).take_value(type);
        continue;
      }
      Type item_type = Type::byte;
      for (uint64_t left = take_list_head(item_type); left > 0; --left) {
        values_left_ = kMostValuesInItem;
        visit(take_value(stored_type_of_item(item_type)));
      }
      return;
    }
  }

 private:
  static constexpr size_t kMostValuesInItem = 4096;

  std::int16_t id_of_field(uint8_t head, std::int16_t id_before) {
    const int step = head >> 4;
    return static_cast<std::int16_t>(step > 0 ? id_before + step : take_signed());
  }

  /// Returns the number of items.
  uint64_t take_list_head(Type& item_type) {
    const uint8_t head = take_byte();
    item_type = static_cast<Type>(head & 0xF);
    return head >> 4 == kLongList ? take_unsigned() : head >> 4;
  }

  void take_items(Value& list, int depth) {
    const uint64_t size = take_list_head(list.item_type);
    census_.list_items += size;
    for (uint64_t i = 0; i < size; ++i) {
      Value item = take_value(stored_type_of_item(list.item_type), depth + 1);
      if (keeps_) list.items.push_back(std::move(item));
    }
  }

  void take_fields(Value& structure, int depth) {
    ++census_.structures;
    std::int16_t id = 0;
    while (const uint8_t head = take_byte()) {
      id = id_of_field(head, id);
      Value field = take_value(static_cast<Type>(head & 0xF), depth + 1);
      field.id = id;
      if (keeps_) structure.items.push_back(std::move(field));
    }
  }

  std::string_view take_bytes(uint64_t size) {
    if (size > bytes_.size()) throw Cut();
    const std::string_view taken = bytes_.substr(0, size);
    bytes_.remove_prefix(size);
    return taken;
  }

  uint8_t take_byte() { return static_cast<uint8_t>(take_bytes(1).front()); }

  uint64_t take_unsigned() {
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
      const uint8_t byte = take_byte();
      number |= uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
    throw_malformed();
  }

  /// Decodes a zigzag integer, whose lowest bit is the sign.
  std::int64_t take_signed() {
    const uint64_t number = take_unsigned();
    return static_cast<std::int64_t>((number & 1) != 0 ? ~(number >> 1) : number >> 1);
  }

  std::string_view& bytes_;
  bool keeps_;
  size_t values_left_;
  int encoded_depth_;
  Census census_;
};

void append_signed(std::int64_t number, std::string& out) {
  const uint64_t doubled = static_cast<uint64_t>(number) << 1;
  append_varint(number < 0 ? ~doubled : doubled, out);
}

void append_value(const Value& value, std::string& out) {
  if (is_integer(value.type)) return append_signed(value.number, out);
  if (value.type == Type::structure && value.bytes.empty()) return append_structure(value, out);
  if (value.type == Type::binary) append_varint(value.bytes.size(), out);
  out += value.bytes;
  if (value.type != Type::list && value.type != Type::set) return;
  append_list_head(value.item_type, value.items.size(), out);
  for (const Value& item : value.items) append_value(item, out);
}

}  // namespace

const Value* Value::find(int field) const {
  if (type != Type::structure) return nullptr;
  // If a field occurs twice, use the last occurrence, as other parsers do.
  const auto found = std::find_if(items.rbegin(), items.rend(),
                                  [field](const Value& item) { return item.id == field; });
  return found == items.rend() ? nullptr : &*found;
}

Value* Value::find(int field) {
  return const_cast<Value*>(std::as_const(*this).find(field));
}

const Value& Value::at(int field) const {
  const Value* found = find(field);
  if (found == nullptr) throw_malformed();
  return *found;
}

Value& Value::at(int field) {
  return const_cast<Value&>(std::as_const(*this).at(field));
}

uint64_t Value::count_at(int field) const {
  const Value& found = at(field);
  if (!is_integer(found.type) || found.number < 0) throw_malformed();
  return static_cast<uint64_t>(found.number);
}

void Value::erase(int field) {
  std::erase_if(items, [field](const Value& item) { return item.id == field; });
}

Value take_structure(std::string_view& bytes, size_t most_values) {
  return Parser(bytes, /*keeps=*/true, most_values).take_value(Type::structure);
}

Value take_outline(std::string_view& bytes, int depth) {
  return Parser(bytes, /*keeps=*/true, SIZE_MAX, depth).take_value(Type::structure);
}

void for_each_item(std::string_view bytes, int field,
                   const std::function<void(const Value&)>& visit) {
  Parser(bytes, /*keeps=*/true, SIZE_MAX).visit_items(field, visit);
}

Census check_structure(std::string_view bytes) {
  Parser parser(bytes, /*keeps=*/false, SIZE_MAX);
  parser.take_value(Type::structure);
  return parser.census();
}

void append_structure(const Value& structure, std::string& out) {
  int id_before = 0;
  for (const Value& field : structure.items) {
    append_field(field, std::exchange(id_before, field.id), out);
  }
  out += '\0';
}

void append_field(const Value& field, int id_before, std::string& out) {
  append_field_head(field.type, field.id, id_before, out);
  append_value(field, out);
}

void append_field_head(Type type, int id, int id_before, std::string& out) {
  const int step = id - id_before;
  const bool is_near = step > 0 && step <= kLongestStep;
  out += static_cast<char>((is_near ? step << 4 : 0) | static_cast<int>(type));
  if (!is_near) append_signed(id, out);
}

void append_list_head(Type item_type, uint64_t items, std::string& out) {
  out += static_cast<char>(std::min(items, kLongList) << 4 | static_cast<uint64_t>(item_type));
  if (items >= kLongList) append_varint(items, out);
}

}  // namespace ladle::parquet::thrift
