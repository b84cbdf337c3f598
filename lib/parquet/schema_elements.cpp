#include "parquet/schema_elements.hpp"

#include <algorithm>

#include "base/url.hpp"

namespace ladle::parquet {
namespace {

// Field IDs from parquet.thrift.
constexpr int kSchemaOfFile = 2;
enum ElementField { kElementName = 4, kElementChildren, kLogicalType = 10 };

/// Appends `node` and its descendants in the order of the footer's schema elements.
template <class AnyNode>
void list_nodes(AnyNode& node, std::vector<AnyNode*>& nodes) {
  nodes.push_back(&node);
  for (AnyNode& child : node.children) list_nodes(child, nodes);
}

}  // namespace

SchemaExtent measure_schema(std::string_view footer) {
  struct OpenGroup {
    std::int64_t children_left;
    uint64_t path_bytes;
  };
  std::vector<OpenGroup> groups;
  SchemaExtent extent;
  thrift::for_each_item(footer, kSchemaOfFile, [&](const thrift::Value& element) {
    while (!groups.empty() && groups.back().children_left == 0) groups.pop_back();
    uint64_t path_bytes = 0;  // The root's name is no part of a path.
    if (!groups.empty()) {
      --groups.back().children_left;
      path_bytes = groups.back().path_bytes + element.at(kElementName).bytes.size() + 1;
    }
    extent.depth = std::max(extent.depth, groups.size() + 1);
    const thrift::Value* const children = element.find(kElementChildren);
    if (children != nullptr && children->number > 0) {
      groups.push_back({children->number, path_bytes});
    } else {
      extent.path_bytes += path_bytes;
    }
  });
  return extent;
}

void keep_unknown_types(std::string_view footer, Node& root) {
  std::vector<Node*> nodes;
  list_nodes(root, nodes);
  if (std::ranges::none_of(nodes, &Node::has_unknown_type)) return;
  size_t place = 0;
  thrift::for_each_item(footer, kSchemaOfFile, [&](const thrift::Value& element) {
    Node* const node = place < nodes.size() ? nodes[place++] : nullptr;
    const thrift::Value* const type = element.find(kLogicalType);
    if (node == nullptr || !node->has_unknown_type || type == nullptr) return;
    if (type->type != thrift::Type::structure) return;
    thrift::append_structure(*type, node->unknown_type);
    // Put the bytes in the name, so that two files agree only if their unknown types are equal.
    node->type.name += " (" + percent_encoded(node->unknown_type) + ")";
  });
}

void restore_unknown_types(std::span<const Node* const> columns, thrift::Value& footer) {
  std::vector<const Node*> nodes;
  for (const Node* column : columns) list_nodes(*column, nodes);
  std::vector<thrift::Value>& elements = footer.at(kSchemaOfFile).items;
  for (size_t place = 0; place < nodes.size(); ++place) {
    if (nodes[place]->unknown_type.empty()) continue;
    thrift::Value& element = elements.at(place + 1);  // The root comes first.
    element.erase(kLogicalType);
    element.items.push_back({.id = kLogicalType, .bytes = nodes[place]->unknown_type});
  }
}

}  // namespace ladle::parquet
