#include "parquet/row_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/tables/table_text.hpp"
#include "parquet/spelling.hpp"

namespace ladle::parquet {
namespace {

using Shape = Field::Shape;

}  // namespace

void RowText::append_json(std::string_view row, std::string& out) {
  load(row);
  out += '{';
  for (const size_t number : columns_) {
    if (number != columns_.front()) out += ',';
    append_json_string(schema_.written_name(number), out);
    out += ':';
    take_json(schema_.columns()[number], out);
  }
  out += "}\n";
}

void RowText::append_table_row(std::string_view row, char delimiter, std::string& out) {
  load(row);
  const size_t start = out.size();
  for (const size_t number : columns_) {
    if (number != columns_.front()) out += delimiter;
    if (const auto text = take_text(schema_.columns()[number], field_room_)) {
      append_table_field(*text, delimiter, out);
    }
  }
  keep_blank_row(start, delimiter, out);
  out += '\n';
}

void RowText::append_names(char delimiter, std::string& out) const {
  for (const size_t number : columns_) {
    if (number != columns_.front()) out += delimiter;
    append_table_field(schema_.written_name(number), delimiter, out);
  }
  out += '\n';
}

std::optional<std::string_view> RowText::text_of(std::string_view row, const Field& field) {
  for (size_t leaf = field.first_leaf; leaf < field.end_leaf; ++leaf) {
    slices_[leaf] = slice_of(row, leaf);
  }
  return take_text(field, field_room_);
}

void RowText::load(std::string_view row) {
  for_each_slice(row, [this](size_t leaf, std::string_view slice) {
    slices_[leaf] = slice;
    return true;
  });
}

Entry RowText::peek(size_t leaf) const {
  std::string_view slice = slices_[leaf];
  if (slice.empty())
    throw Damaged("a Parquet input is damaged: in column " +
                  quote(schema_.columns()[schema_.leaves()[leaf].column].name) +
                  ", the parts of a row do not fit together; get a good copy");
  return Entry::take(schema_.leaves()[leaf], slice);
}

Entry RowText::take(size_t leaf) {
  const Entry entry = peek(leaf);
  slices_[leaf].remove_prefix(entry.size(schema_.leaves()[leaf]));
  return entry;
}

void RowText::pass_over(const Field& field) {
  for (size_t leaf = field.first_leaf; leaf < field.end_leaf; ++leaf) take(leaf);
}

std::optional<std::string_view> RowText::take_text(const Field& field, std::string& room) {
  if (field.shape == Shape::value) {
    const Leaf& leaf = schema_.leaves()[field.first_leaf];
    const Entry entry = take(field.first_leaf);
    if (!entry.has_value(leaf)) return std::nullopt;
    return spell(leaf.type, entry.value, room).text;
  }
  room.clear();
  take_json(field, room);
  return room == "null" ? std::nullopt : std::optional<std::string_view>(room);
}

void RowText::take_json(const Field& field, std::string& out) {
  if (field.first_leaf == field.end_leaf || peek(field.first_leaf).definition < field.definition) {
    pass_over(field);
    out += "null";
  } else if (field.shape == Shape::value) {
    const ValueType& type = schema_.leaves()[field.first_leaf].type;
    const Spelling spelling = spell(type, take(field.first_leaf).value, value_room_);
    if (!spelling.is_bare) return append_json_string(spelling.text, out);
    out += spelling.text;
  } else if (field.shape == Shape::record) {
    for (const Field& child : field.children) {
      out += &child == &field.children.front() ? '{' : ',';
      append_json_string(child.name, out);
      out += ':';
      take_json(child, out);
    }
    out += '}';
  } else {
    out += field.shape == Shape::list ? '[' : '{';
    take_items(field, out);
    out += field.shape == Shape::list ? ']' : '}';
  }
}

void RowText::take_items(const Field& field, std::string& out) {
  const size_t lead = field.first_leaf;
  if (peek(lead).definition == field.definition) return pass_over(field);
  while (true) {
    if (field.shape == Shape::map) {
      std::string key_room;
      append_json_string(take_text(field.children.front(), key_room).value_or("null"), out);
      out += ':';
    }
    take_json(field.children.back(), out);
    if (slices_[lead].empty() || peek(lead).repetition != field.repetition) return;
    out += ',';
  }
}

}  // namespace ladle::parquet
