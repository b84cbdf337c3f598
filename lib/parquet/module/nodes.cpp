#include "nodes.hpp"

#include <arrow/util/key_value_metadata.h>

#include <array>

#include "arrow_types.hpp"

namespace ladle::parquet {
namespace {

using arrow_parquet::LogicalType;
using arrow_parquet::schema::GroupNode;
using arrow_parquet::schema::PrimitiveNode;

ValueType physical_type_of(const PrimitiveNode& node) {
  // In the order of the specification.
  const std::array<ValueType, 8> types = {{
      {.physical = Physical::boolean, .width = 1, .name = "boolean"},
      {.physical = Physical::int32, .width = 4, .name = "int32", .precision = 32},
      {.physical = Physical::int64, .width = 8, .name = "int64", .precision = 64},
      {Physical::int96, 12, Meaning::timestamp, 9, false, "int96"},
      {.physical = Physical::float32, .width = 4, .name = "float"},
      {.physical = Physical::float64, .width = 8, .name = "double"},
      {.physical = Physical::bytes, .name = "binary"},
      {.physical = Physical::fixed_bytes,
       .width = static_cast<size_t>(node.type_length()),
       .name = "binary(" + std::to_string(node.type_length()) + ")"},
  }};
  return types.at(static_cast<size_t>(node.physical_type()));
}

template <class TimeType>
void set_time(Meaning meaning, const char* noun, const LogicalType& logical, ValueType& type) {
  using Unit = LogicalType::TimeUnit;
  const auto& time = static_cast<const TimeType&>(logical);
  type.meaning = meaning;
  type.digits = time.time_unit() == Unit::MILLIS ? 3 : (time.time_unit() == Unit::MICROS ? 6 : 9);
  // Ignore the UTC flag for a time of day. It means nothing there, and writers disagree about it.
  type.is_utc = meaning == Meaning::timestamp && time.is_adjusted_to_utc();
  type.name = noun + ("(" + std::to_string(type.digits)) + (type.is_utc ? ", UTC)" : ")");
}

/// Some writers annotate every int64 as a signed 64-bit integer, and others do not. Both get the
/// same type.
void set_integer(const arrow_parquet::IntLogicalType& integer, ValueType& type) {
  type.meaning = integer.is_signed() ? Meaning::none : Meaning::unsigned_integer;
  type.name = (integer.is_signed() ? "int" : "uint") + std::to_string(integer.bit_width());
  type.precision = static_cast<size_t>(integer.bit_width());
}

void set_decimal(const arrow_parquet::DecimalLogicalType& decimal, ValueType& type) {
  constexpr int kLargestScale = 1000;
  if (decimal.scale() > kLargestScale) throw Damaged("a decimal has thousands of digits");
  type.meaning = Meaning::decimal;
  type.digits = static_cast<size_t>(decimal.scale());
  type.precision = static_cast<size_t>(decimal.precision());
  type.name = "decimal(" + std::to_string(decimal.precision()) + ", " +
              std::to_string(decimal.scale()) + ") in " + type.name;
}

ValueType type_of(const PrimitiveNode& node) {
  ValueType type = physical_type_of(node);
  const LogicalType& logical = *node.logical_type();
  if (!logical.is_none()) type.precision = 0;  // The type is not a plain integer.
  const auto set = [&](Meaning meaning, const char* name) {
    type.meaning = meaning;
    type.name = name;
  };
  if (logical.is_string()) {
    set(Meaning::text, "string");
  } else if (logical.is_enum()) {
    set(Meaning::text, "enum");
  } else if (logical.is_JSON()) {
    set(Meaning::text, "json");
  } else if (logical.is_null()) {
    set(Meaning::none, "nothing but nulls");
    type.is_null = true;
  } else if (logical.is_date()) {
    set(Meaning::date, "date");
  } else if (logical.is_interval()) {
    set(Meaning::interval, "interval");
  } else if (logical.is_UUID()) {
    set(Meaning::uuid, "uuid");
  } else if (logical.is_float16()) {
    set(Meaning::float16, "float16");
  } else if (logical.is_time()) {
    set_time<arrow_parquet::TimeLogicalType>(Meaning::time, "time", logical, type);
  } else if (logical.is_timestamp()) {
    set_time<arrow_parquet::TimestampLogicalType>(Meaning::timestamp, "timestamp", logical, type);
  } else if (logical.is_int()) {
    set_integer(static_cast<const arrow_parquet::IntLogicalType&>(logical), type);
  } else if (logical.is_decimal()) {
    set_decimal(static_cast<const arrow_parquet::DecimalLogicalType&>(logical), type);
  } else if (!logical.is_none()) {
    type.name = logical.ToString() + " in " + type.name;
  }
  return type;
}

void add_arrow_type(const arrow::DataType& type, Node& leaf) {
  // Parquet stores a duration as a bare number. Without the unit in the type's name, files with
  // different units would seem to agree.
  if (type.id() == arrow::Type::DURATION) {
    leaf.type.name = type.ToString();
    leaf.type.precision = 0;
  }
  if (type.id() != arrow::Type::DICTIONARY || leaf.type.physical != Physical::bytes) return;
  const bool is_ordered = static_cast<const arrow::DictionaryType&>(type).ordered();
  leaf.categories = is_ordered ? CategoryKind::ordered : CategoryKind::unordered;
}

/// pandas stores a period as a count of some unit, such as days or months. Only the Arrow field
/// names the unit.
void add_period(const arrow::Field& field, ValueType& type) {
  const auto& metadata = field.metadata();
  if (!metadata || metadata->Get("ARROW:extension:name").ValueOr("") != "pandas.period") return;
  type.name = "period " + metadata->Get("ARROW:extension:metadata").ValueOr("");
  type.precision = 0;
}

/// Removes the types of the node's leaves from the front of `arrow_leaves`, unless that is empty.
Node node_of(NodeOrigin origin, std::span<const std::shared_ptr<arrow::DataType>>& arrow_leaves) {
  const arrow_parquet::schema::Node& node = *origin.stored;
  Node own{node.name(), Node::Kind::value, node.is_optional(), node.is_repeated()};
  own.has_unknown_type = !node.logical_type()->is_valid();
  if (node.is_primitive()) own.type = type_of(static_cast<const PrimitiveNode&>(node));
  if (node.is_primitive() && !arrow_leaves.empty()) {
    origin.arrow_leaf = arrow_leaves.front();
    add_arrow_type(*origin.arrow_leaf, own);
    arrow_leaves = arrow_leaves.subspan(1);
  }
  own.origin = std::make_shared<NodeOrigin>(std::move(origin));
  if (node.is_primitive()) return own;
  const LogicalType& logical = *node.logical_type();
  own.kind = logical.is_list() ? Node::Kind::list
                               : (logical.is_map() ? Node::Kind::map : Node::Kind::group);
  const auto& group = static_cast<const GroupNode&>(node);
  for (int i = 0; i < group.field_count(); ++i) {
    own.children.push_back(node_of({group.field(i)}, arrow_leaves));
  }
  return own;
}

}  // namespace

Node root_of(const arrow_parquet::FileMetaData& footer) {
  const ArrowTypes types(footer);
  std::span arrow_leaves(types.leaves);
  const GroupNode& stored = *footer.schema()->group_node();
  Node root{stored.name()};
  for (int place = 0; place < stored.field_count(); ++place) {
    const NodeOrigin origin{stored.field(place),
                            types.schema ? types.schema->field(place) : nullptr};
    root.children.push_back(node_of(origin, arrow_leaves));
    root.children.back().arrow_type = types.signature_of(place);
    if (origin.arrow_field) add_period(*origin.arrow_field, root.children.back().type);
  }
  return root;
}

}  // namespace ladle::parquet
