#include <nlohmann/json.hpp>

#include "cluster/task.hpp"

// Tasks are encoded as CBOR, because a file name need not be UTF-8 and nlohmann-json does not
// validate CBOR strings.

namespace ladle {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SourceVersion, size, modified_ns, fingerprint, tag)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RankSummary, records, tail, bytes, cell_size, salt, first_cell)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FirstReads, names, side)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PartitionKeys, of_text, with_hive_null)

namespace cluster {
namespace {

using Json = nlohmann::json;

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

template <class Value>
std::optional<Value> unless_null(const Json& json) {
  return json.is_null() ? std::nullopt : std::optional(json.get<Value>());
}

}  // namespace

std::string Task::encode() const {
  Json list = Json::array();
  for (const Piece& piece : pieces) {
    list.push_back({piece.path.native(), piece.version, piece.cut, piece.can_rank, piece.begin,
                    piece.end, or_null(piece.counted), piece.before, piece.after,
                    or_null(piece.ranks), piece.table_offset, piece.row_groups, piece.table_digest,
                    piece.first_reads});
  }
  std::string bytes;
  Json::to_cbor(Json::array({list, leads_several, partition_keys}), bytes);
  return bytes;
}

Task Task::decode(std::string_view bytes) {
  const Json json = Json::from_cbor(bytes);
  Task task{.leads_several = json.at(1), .partition_keys = json.at(2)};
  for (const Json& fields : json.at(0)) {
    task.pieces.push_back({fields.at(0).get<std::string>(), fields.at(1), fields.at(2),
                           fields.at(3), fields.at(4), fields.at(5),
                           unless_null<uint64_t>(fields.at(6)), fields.at(7), fields.at(8),
                           unless_null<RankSummary>(fields.at(9)), fields.at(10), fields.at(11),
                           fields.at(12), fields.at(13)});
  }
  return task;
}

}  // namespace cluster
}  // namespace ladle
