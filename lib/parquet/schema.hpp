#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "formats/column_choice.hpp"
#include "parquet/library.hpp"

namespace ladle::parquet {

/// A primitive value at any depth of nesting. A file stores each leaf as one column.
struct Leaf {
  ValueType type;
  uint8_t highest_definition = 0;
  uint8_t highest_repetition = 0;
  /// The index of the top-level column that the leaf belongs to.
  size_t column = 0;
  CategoryKind categories = CategoryKind::none;
  bool has_unknown_type = false;
};

/// A column or a part of a column as users see it, without the groups that wrap lists and maps.
struct Field {
  enum class Shape { value, record, list, map };

  std::string name;
  Shape shape = Shape::value;
  bool is_optional = false;
  /// The lowest definition level at which the field is not null. A list or a map has items at
  /// higher levels.
  uint8_t definition = 0;
  /// The repetition level at which a list or a map gets another item.
  uint8_t repetition = 0;
  size_t first_leaf = 0;
  size_t end_leaf = 0;
  /// A record's fields, a list's item, or a map's key and value.
  std::vector<Field> children = {};
  /// Null if the field is the repeated node itself, and so cannot be made optional.
  Node* node = nullptr;
  /// Null unless the shape is `value`.
  Node* value_node = nullptr;
};

/// Whether the field has the null type, whose columns hold only nulls.
bool is_null_type(const Field& field);

/// The columns of a file, followed by the columns that its partition folders add.
class Schema {
 public:
  /// Initially all columns are chosen. Throws Damaged.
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
  /// Returns null if no column has that name. If several have it, the one at index `place` is
  /// preferred.
  const Field* find_column(const std::string& name, size_t place) const;

  void add_column(const std::string& name, bool is_text, bool is_word_null_text);
  /// Whether a folder such as k=NULL gives this partition column the text "NULL" and not a null.
  bool is_word_null_text(const std::string& column) const {
    return with_text_null_.contains(column);
  }
  /// Changes the columns so that the rows of `other` fit too, as far as possible. Makes columns
  /// optional, widens their types, and drops the Arrow types that differ in `other`. A vacant
  /// column, meaning one without any value, takes on the other file's type. `is_vacant` says which
  /// of this schema's columns are vacant, and is updated.
  void make_room_for(const Schema& other, std::vector<bool>& is_vacant,
                     const std::function<bool(const Field&)>& is_vacant_there);
  void drop_arrow_type(size_t column) { root_.children[column].arrow_type.clear(); }

  /// The columns that are written, in their order.
  const std::vector<size_t>& chosen() const { return chosen_; }
  std::vector<size_t> chosen_leaves() const;
  /// Chooses the columns that the values of --columns name. Throws InputError for an unknown
  /// column.
  void choose(const std::vector<std::string>& lists);
  /// The name that a chosen column is written under.
  const std::string& written_name(size_t column) const;
  bool renames() const { return !written_names_.empty(); }

  /// Appends the columns of --add-columns, which are chosen too. They are the last leaves of a row.
  void add_columns(std::span<const AddedColumn> columns);
  size_t added_columns() const { return added_.size(); }
  std::span<const AddedColumn> added() const { return added_; }
  /// Returns nothing unless --add-columns has made this column.
  std::optional<AddedColumn> added_as(size_t column) const;

  /// For --union-by-name: adds a stored column of the null type. A file that has the column will
  /// give it its type.
  void add_vacant_column(const std::string& name, bool is_chosen);
  void make_optional(size_t column);

  /// Describes a field's type for messages, such as "list<int64 not null>".
  std::string type_of(const Field& field) const;
  /// Whether the values of the field `theirs` in `other` fit into this schema's field `own`.
  bool agrees(const Field& own, const Schema& other, const Field& theirs) const;

 private:
  struct Levels {
    uint8_t definition = 0;
    uint8_t repetition = 0;
  };

  void derive_fields();
  /// Whether `own` would agree with `theirs` after making parts optional and widening types.
  bool can_widen_for(const Field& own, const Schema& other, const Field& theirs) const;
  Field field_of(Node& node, Levels levels);
  /// Builds the field for a node that is known to be present at `levels`.
  Field content_of(Node& node, Levels levels);
  Field collection_of(Node& node, Levels levels);

  Node root_;
  std::vector<Field> columns_;
  std::vector<Leaf> leaves_;
  size_t stored_columns_;
  std::vector<size_t> chosen_;
  std::set<std::string> with_text_null_;
  std::map<std::string, std::string> written_names_;
  std::vector<AddedColumn> added_;
};

}  // namespace ladle::parquet
