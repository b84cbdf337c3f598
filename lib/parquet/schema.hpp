#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "parquet/library.hpp"

namespace ladle::parquet {

/// What a file stores as one column: a value, wherever it is nested.
struct Leaf {
  ValueType type;
  uint8_t highest_definition = 0;
  uint8_t highest_repetition = 0;
  /// The top-level column that it belongs to.
  size_t column = 0;
  CategoryKind categories = CategoryKind::none;
  bool has_unknown_type = false;
};

/// A column or a part of one as its users see it, without the groups that wrap lists and maps.
struct Field {
  enum class Shape { value, record, list, map };

  std::string name;
  Shape shape = Shape::value;
  bool is_optional = false;
  /// The definition level from which it is not null. A list or a map has items from the next.
  uint8_t definition = 0;
  /// The repetition level at which a list or a map gets another item.
  uint8_t repetition = 0;
  size_t first_leaf = 0;
  size_t end_leaf = 0;
  /// A record's fields, a list's item, or a map's key and value.
  std::vector<Field> children = {};
  /// Null if it cannot be made optional, since it is the repeated node itself.
  Node* node = nullptr;
  /// Null unless it is a value.
  Node* value_node = nullptr;
};

/// Whether it has the type that has no values, only nulls.
bool is_null_type(const Field& field);

/// The columns of a file, and then those that its folders add.
class Schema {
 public:
  /// Throws Damaged. All its columns are chosen.
  explicit Schema(Node root);
  Schema(const Schema&) = delete;
  Schema& operator=(const Schema&) = delete;

  const std::vector<Field>& columns() const { return columns_; }
  const std::vector<Leaf>& leaves() const { return leaves_; }
  std::vector<std::string> names() const;
  /// How many of the columns the file itself holds.
  size_t stored_columns() const { return stored_columns_; }

  const Node& root() const { return root_; }
  const Node& node_of(size_t column) const { return root_.children[column]; }
  /// Null if there is none of that name. The place settles it if a name comes twice.
  const Field* find_column(const std::string& name, size_t place) const;

  void add_column(const std::string& name, bool is_text, bool is_word_null_text);
  /// Whether a folder such as k=NULL gives that added column the text "NULL", and not null.
  bool is_word_null_text(const std::string& column) const {
    return with_text_null_.contains(column);
  }
  /// Changes its columns so that the rows of `other` fit too, as far as that can be done. It makes
  /// them optional, widens their types, and drops the Arrow types that `other` does not share. A
  /// vacant column, one without any value, gives way to any type. `is_vacant` says which of its own
  /// are so, and is brought up to date.
  void make_room_for(const Schema& other, std::vector<bool>& is_vacant,
                     const std::function<bool(const Field&)>& is_vacant_there);
  void drop_arrow_type(size_t column) { root_.children[column].arrow_type.clear(); }

  /// The columns that are written, in their order.
  const std::vector<size_t>& chosen() const { return chosen_; }
  std::vector<size_t> chosen_leaves() const;
  /// As --columns gives them. Throws InputError if there is no such column.
  void choose(const std::vector<std::string>& lists);

  /// For people, such as "list<int64 not null>".
  std::string type_of(const Field& field) const;
  /// Whether the rows of another schema's field fit into one of its own.
  bool agrees(const Field& own, const Schema& other, const Field& theirs) const;

 private:
  struct Levels {
    uint8_t definition = 0;
    uint8_t repetition = 0;
  };

  void derive_fields();
  /// Whether optional parts and wider types would make its own field agree.
  bool can_widen_for(const Field& own, const Schema& other, const Field& theirs) const;
  Field field_of(Node& node, Levels levels);
  /// For a node that is known to be there, at those levels.
  Field content_of(Node& node, Levels levels);
  Field collection_of(Node& node, Levels levels);

  Node root_;
  std::vector<Field> columns_;
  std::vector<Leaf> leaves_;
  size_t stored_columns_;
  std::vector<size_t> chosen_;
  std::set<std::string> with_text_null_;
};

}  // namespace ladle::parquet
