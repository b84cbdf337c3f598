#include "parquet/schema.hpp"

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "formats/column.hpp"
#include "parquet/widening.hpp"

namespace ladle::parquet {
namespace {

using Shape = Field::Shape;

uint8_t deeper(uint8_t level) {
  if (level == UINT8_MAX) throw Damaged("its columns are nested too deeply");
  return level + 1;
}

bool is_collection(const Node& node) {
  return (node.kind == Node::Kind::list || node.kind == Node::Kind::map) &&
         node.children.size() == 1 && node.children.front().is_repeated;
}

/// Whether a list's repeated node is only a wrapper around the item. Older writers made the
/// repeated node the item itself. The specification's backward compatibility rules tell the two
/// cases apart.
bool wraps_item(const Node& repeated, const Node& list) {
  return repeated.children.size() == 1 && !repeated.children.front().is_repeated &&
         repeated.name != "array" && repeated.name != list.name + "_tuple";
}

/// Whether two fields have the same nesting, and `fields_fit` holds for each pair of corresponding
/// fields within them. The names of a list's item and of a map's key and value are ignored, because
/// writers name them differently. The null type matches any nesting.
template <class Test>
bool have_same_nesting(const Field& own, const Field& theirs, const Test& fields_fit) {
  if (is_null_type(own) || is_null_type(theirs)) return fields_fit(own, theirs);
  return own.shape == theirs.shape && fields_fit(own, theirs) &&
         std::ranges::equal(own.children, theirs.children, [&](const Field& one, const Field& two) {
           return (own.shape != Shape::record || one.name == two.name) &&
                  have_same_nesting(one, two, fields_fit);
         });
}

/// Widens `own` to fit `theirs`, which must have the same nesting. Returns whether anything
/// changed.
bool widen_for(const Field& own, const Field& theirs) {
  bool has_changed = theirs.is_optional && !own.is_optional && own.node != nullptr;
  if (has_changed) own.node->is_optional = true;
  if (is_null_type(theirs)) return has_changed;
  if (is_null_type(own)) {
    Node typed = *theirs.node;
    typed.name = own.node->name;
    typed.is_optional = true;
    *own.node = std::move(typed);
    return true;
  }
  if (own.shape == Shape::value && !holds(own.value_node->type, theirs.value_node->type)) {
    Node wider = holds(theirs.value_node->type, own.value_node->type)
                     ? *theirs.value_node
                     : Node{.kind = Node::Kind::value, .type = plain_int64()};
    wider.name = own.value_node->name;
    wider.is_optional = own.value_node->is_optional;
    wider.is_repeated = own.value_node->is_repeated;
    wider.arrow_type = own.value_node->arrow_type;
    *own.value_node = std::move(wider);
    return true;
  }
  for (size_t i = 0; i < own.children.size(); ++i) {
    has_changed |= widen_for(own.children[i], theirs.children[i]);
  }
  return has_changed;
}

}  // namespace

bool is_null_type(const Field& field) {
  return field.value_node != nullptr && field.value_node->type.is_null;
}

Schema::Schema(Node root)
    : root_(std::move(root)), stored_columns_(root_.children.size()), chosen_(stored_columns_) {
  std::iota(chosen_.begin(), chosen_.end(), 0);
  derive_fields();
}

void Schema::derive_fields() {
  columns_.clear();
  leaves_.clear();
  for (Node& node : root_.children) columns_.push_back(field_of(node, {}));
}

const Field* Schema::find_column(const std::string& name, size_t place) const {
  if (place < columns_.size() && columns_[place].name == name) return &columns_[place];
  const auto found = std::ranges::find(columns_, name, &Field::name);
  return found == columns_.end() ? nullptr : &*found;
}

bool Schema::can_widen_for(const Field& own, const Schema& other, const Field& theirs) const {
  return have_same_nesting(own, theirs, [&](const Field& one, const Field& two) {
    if (is_null_type(one) || is_null_type(two)) return one.node != nullptr && two.node != nullptr;
    if (one.shape != Shape::value) return true;
    const ValueType& own_type = leaves_[one.first_leaf].type;
    const ValueType& their_type = other.leaves_[two.first_leaf].type;
    return holds(own_type, their_type) || holds(their_type, own_type) ||
           (holds(plain_int64(), own_type) && holds(plain_int64(), their_type));
  });
}

void Schema::make_room_for(const Schema& other, std::vector<bool>& is_vacant,
                           const std::function<bool(const Field&)>& is_vacant_there) {
  bool has_changed = false;
  for (size_t place = 0; place < stored_columns_; ++place) {
    const Field& own = columns_[place];
    const Field* const theirs = other.find_column(own.name, place);
    if (theirs == nullptr) continue;
    Node& node = root_.children[place];
    const Node& their_node = other.node_of(static_cast<size_t>(theirs - other.columns_.data()));
    const bool was_vacant = is_vacant[place];
    is_vacant[place] = was_vacant && is_vacant_there(*theirs);
    const bool is_optional = own.is_optional || theirs->is_optional;

    if (is_null_type(own) == is_null_type(*theirs) && can_widen_for(own, other, *theirs)) {
      has_changed |= widen_for(own, *theirs);
      if (node.arrow_type != their_node.arrow_type) drop_arrow_type(place);
    } else if (is_null_type(own) || (was_vacant && !is_vacant[place])) {
      node = their_node;
      node.is_optional = is_optional && !node.is_repeated;
      has_changed = true;
    } else if (is_vacant_there(*theirs) && is_optional && !node.is_optional && !node.is_repeated) {
      node.is_optional = has_changed = true;
    }
  }
  if (has_changed) derive_fields();
}

Field Schema::field_of(Node& node, Levels levels) {
  if (node.is_optional) levels.definition = deeper(levels.definition);
  if (!node.is_repeated) {
    Field field = content_of(node, levels);
    field.node = &node;
    return field;
  }
  // A repeated node outside a list is read as a list whose item is that node.
  const Levels inner{deeper(levels.definition), deeper(levels.repetition)};
  Field list{node.name, Shape::list, false, levels.definition, inner.repetition, leaves_.size()};
  list.children.push_back(content_of(node, inner));
  list.end_leaf = leaves_.size();
  return list;
}

Field Schema::content_of(Node& node, Levels levels) {
  if (is_collection(node)) return collection_of(node, levels);
  Field field{node.name, Shape::record, node.is_optional, levels.definition, 0, leaves_.size()};
  if (node.kind == Node::Kind::value) {
    field.shape = Shape::value;
    field.value_node = &node;
    leaves_.push_back({node.type, levels.definition, levels.repetition, columns_.size(),
                       node.categories, node.has_unknown_type});
  }
  for (Node& child : node.children) field.children.push_back(field_of(child, levels));
  field.end_leaf = leaves_.size();
  return field;
}

Field Schema::collection_of(Node& node, Levels levels) {
  Node& repeated = node.children.front();
  const Levels inner{deeper(levels.definition), deeper(levels.repetition)};
  Field field{node.name,         Shape::list,      node.is_optional,
              levels.definition, inner.repetition, leaves_.size()};
  if (node.kind == Node::Kind::map && repeated.children.size() == 2) {
    field.shape = Shape::map;
    for (Node& child : repeated.children) field.children.push_back(field_of(child, inner));
  } else if (wraps_item(repeated, node)) {
    field.children.push_back(field_of(repeated.children.front(), inner));
  } else {
    field.children.push_back(content_of(repeated, inner));
  }
  field.end_leaf = leaves_.size();
  return field;
}

void Schema::add_column(const std::string& name, bool is_text, bool is_word_null_text) {
  if (is_word_null_text) with_text_null_.insert(name);
  const ValueType type =
      is_text ? ValueType{.meaning = Meaning::text, .name = "string"} : plain_int64();
  chosen_.push_back(columns_.size());
  root_.children.push_back({name, Node::Kind::value, /*is_optional=*/true, false, type});
  derive_fields();
}

std::vector<std::string> Schema::names() const {
  std::vector<std::string> names;
  names.reserve(columns_.size());
  for (const Field& column : columns_) names.push_back(column.name);
  return names;
}

std::vector<size_t> Schema::chosen_leaves() const {
  std::vector<size_t> leaves;
  for (const size_t number : chosen_) {
    const Field& column = columns_[number];
    for (size_t leaf = column.first_leaf; leaf < column.end_leaf; ++leaf) leaves.push_back(leaf);
  }
  return leaves;
}

void Schema::choose(const std::vector<std::string>& lists) {
  const std::vector<std::string> all = names();
  chosen_.clear();
  const auto add = [&](const std::string& name) {
    if (all.empty()) throw InputError(unknown_name_message("column", name, all));
    if (const size_t dot = name.find('.');
        !find_name(all, name) && find_name(all, name.substr(0, dot))) {
      throw UsageError("--columns takes whole columns, such as " + quote(name.substr(0, dot)));
    }
    const size_t number = column_index(name, all);
    if (std::ranges::find(chosen_, number) != chosen_.end()) {
      throw UsageError("--columns names " + quote(all[number]) + " twice");
    }
    chosen_.push_back(number);
  };
  for (const ColumnChoice& choice : parse_column_choices(lists, all)) {
    add(choice.column);
    if (choice.renamed) written_names_[all[chosen_.back()]] = *choice.renamed;
  }
}

const std::string& Schema::written_name(size_t column) const {
  const auto renamed = written_names_.find(columns_[column].name);
  return renamed != written_names_.end() && !added_as(column) ? renamed->second
                                                              : columns_[column].name;
}

void Schema::add_columns(std::span<const AddedColumn> columns) {
  for (const AddedColumn column : columns) {
    const bool is_text = column == AddedColumn::file || column == AddedColumn::source;
    add_column(std::string(name_of(column)), is_text, /*is_word_null_text=*/false);
    if (column == AddedColumn::weight)
      root_.children.back().type = {.physical = Physical::float64, .width = 8, .name = "double"};
    added_.push_back(column);
  }
  derive_fields();
}

std::optional<AddedColumn> Schema::added_as(size_t column) const {
  const size_t first = columns_.size() - added_.size();
  return column >= first ? std::optional(added_[column - first]) : std::nullopt;
}

void Schema::add_vacant_column(const std::string& name, bool is_chosen) {
  const size_t place = stored_columns_++;
  const ValueType null_type{.meaning = Meaning::text, .name = "null", .is_null = true};
  root_.children.insert(root_.children.begin() + static_cast<std::ptrdiff_t>(place),
                        {name, Node::Kind::value, /*is_optional=*/true, false, null_type});
  for (size_t& number : chosen_) number += number >= place ? 1 : 0;
  if (is_chosen) chosen_.insert(std::ranges::upper_bound(chosen_, place), place);
  derive_fields();
}

void Schema::make_optional(size_t column) {
  Node& node = root_.children[column];
  if (node.is_repeated || std::exchange(node.is_optional, true)) return;
  derive_fields();
}

bool Schema::agrees(const Field& own, const Schema& other, const Field& theirs) const {
  return have_same_nesting(own, theirs, [&](const Field& one, const Field& two) {
    if (is_null_type(one) || is_null_type(two)) return is_null_type(two) && one.is_optional;
    return (one.is_optional || !two.is_optional) &&
           (one.shape != Shape::value ||
            holds(leaves_[one.first_leaf].type, other.leaves_[two.first_leaf].type));
  });
}

std::string Schema::type_of(const Field& field) const {
  const char* const suffix = field.is_optional ? "" : " not null";
  if (field.shape == Shape::value) return leaves_[field.first_leaf].type.name + suffix;
  std::string parts;
  for (const Field& child : field.children) {
    if (!parts.empty()) parts += ", ";
    if (field.shape == Shape::record) parts += child.name + ": ";
    parts += type_of(child);
  }
  const char* const kind =
      field.shape == Shape::record ? "struct" : (field.shape == Shape::list ? "list" : "map");
  return kind + ("<" + parts) + ">" + suffix;
}

}  // namespace ladle::parquet
