// Messages are CBOR, because a file name need not be UTF-8, and nlohmann-json does not validate the
// strings of CBOR.

#include <nlohmann/json.hpp>
#include <tuple>

#include "cluster/steps.hpp"

namespace ladle::cluster {
namespace {

using Json = nlohmann::json;

// The binding fails to compile if a type has other members than are listed.
#define LADLE_MEMBERS(Type, ...)  \
  auto members_of(Type& whole) {  \
    auto& [__VA_ARGS__] = whole;  \
    return std::tie(__VA_ARGS__); \
  }

LADLE_MEMBERS(SourceVersion, size, modified_ns, fingerprint, tag)
LADLE_MEMBERS(RankSummary, records, tail, bytes, cell_size, salt, first_cell)
LADLE_MEMBERS(FirstReads, names, side)
LADLE_MEMBERS(PartitionKeys, of_text, with_hive_null)
LADLE_MEMBERS(Piece, path, version, cut, can_rank, begin, end, counted, before, after, ranks,
              table_offset, row_groups, table_digest, first_reads, has_pairs, name, first_row)
LADLE_MEMBERS(Lead, files, inputs, partition_keys, folder_examples)
LADLE_MEMBERS(Extent, offset, size)
LADLE_MEMBERS(ValueBin, lowest, highest)
LADLE_MEMBERS(ValueHash, high, low)
LADLE_MEMBERS(Rank, order, position)
LADLE_MEMBERS(RowFilter::Finding, was_tested, was_found, values)
LADLE_MEMBERS(ScanFindings, records, matched, skipped, unfiltered, first_skipped, conditions,
              groups)
LADLE_MEMBERS(GroupReport, value, records, sampled)
LADLE_MEMBERS(GroupListing::ShortGroup, value, records, counts_by_weight, example_position)
LADLE_MEMBERS(GroupListing, quotas, groups, hashes, has_more, short_groups, named_short_groups)
LADLE_MEMBERS(ColumnType, name, kind, children, has_large_integer, has_nan)
LADLE_MEMBERS(PageReport, fetched, bound, input, is_estimate)
LADLE_MEMBERS(IoCount, blocks, bytes, requests)
LADLE_MEMBERS(Delegation, ticket, offset, alignment)
LADLE_MEMBERS(Task, pieces, rank_file)
LADLE_MEMBERS(Scratch, folder)
LADLE_MEMBERS(WordRange, first, last)
LADLE_MEMBERS(Run, file, words, records, frame_bytes, fences, lists_sizes)
LADLE_MEMBERS(SourceSetting, lead, meanings, bins)
LADLE_MEMBERS(Setting, scratch, sources, has_order)
LADLE_MEMBERS(Survey, source, files, working_folder, finds_lead)
LADLE_MEMBERS(Survey::Result, files)
LADLE_MEMBERS(CountTask, source, task, keeps_ranks)
LADLE_MEMBERS(CountTask::Result, task)
LADLE_MEMBERS(ScanTask, source, task, number, finds_bins)
LADLE_MEMBERS(ScanTask::Result, task, rows, held_out, findings, groups, key_spread, size, squares,
              meanings, error)
LADLE_MEMBERS(Rows, runs, words, are_sifted, first, count)
LADLE_MEMBERS(FindBins, source, rows)
LADLE_MEMBERS(FindBins::Result, bins)
LADLE_MEMBERS(SourceTotals, records, readable, has_numeric_groups, groups)
LADLE_MEMBERS(Sift, source, rows, task_number, totals)
LADLE_MEMBERS(Sift::Result, rows, groups)
LADLE_MEMBERS(CountGroups, source, rows)
LADLE_MEMBERS(CountGroups::Result, sizes)
LADLE_MEMBERS(Weights, usual, by_group)
LADLE_MEMBERS(Decide, source, rows, totals, borders, group_sizes)
LADLE_MEMBERS(Decide::Result, labels, chosen, has_order, groups, weights, generator, complement,
              external_sort, amount)
LADLE_MEMBERS(SumSizes, source, rows, window, bin_bits)
LADLE_MEMBERS(SumSizes::Result, rows_below, size_below, bins)
LADLE_MEMBERS(PrefixEnd, rounds, end)
LADLE_MEMBERS(Emit, source, task, number, rows, first_input_position, chosen, chosen_before, labels,
              prefix, weights)
LADLE_MEMBERS(Emit::Result, runs, names, pages)
LADLE_MEMBERS(CompareMates, names, positions)
LADLE_MEMBERS(Stretch, runs, words)
LADLE_MEMBERS(Combine, stretch)
LADLE_MEMBERS(Combine::Result, run)
LADLE_MEMBERS(FindTypes, output, stretch)
LADLE_MEMBERS(FindTypes::Result, types)
LADLE_MEMBERS(Outline, output, stretch, types)
LADLE_MEMBERS(Outline::Result, file, records, bytes, header_bytes)
LADLE_MEMBERS(Portion, words, skipped, records, files, records_offset, slice)
LADLE_MEMBERS(Apportion, output, outlines, portion_bytes, is_compressed)
LADLE_MEMBERS(Apportion::Result, portions)
LADLE_MEMBERS(Write, output, runs, portion, types, delegations, files_before, is_last, name)
LADLE_MEMBERS(Write::Result, receipts, file, bytes)
LADLE_MEMBERS(Place, output, sources, delegation)
LADLE_MEMBERS(Place::Result, receipt)
LADLE_MEMBERS(Traffic, meters, counters, backend, peak_memory_bytes)
LADLE_MEMBERS(Reply, result, traffic, notes)
#undef LADLE_MEMBERS

auto members_of(CompareMates::Result& /*value*/) {
  return std::tie();
}

template <class Value>
concept HasMembers = requires(Value& value) {
  members_of(value);
};

template <class Value, template <class...> class Template>
constexpr bool kIsA = false;
template <template <class...> class Template, class... Arguments>
constexpr bool kIsA<Template<Arguments...>, Template> = true;

/// A struct, a pair, a list and an optional each become an array.
template <class Value>
Json to_message(const Value& value) {
  Json list = Json::array();
  const auto add_all = [&](const auto&... members) { (list.push_back(to_message(members)), ...); };
  if constexpr (HasMembers<Value>) {
    std::apply(add_all, members_of(const_cast<Value&>(value)));
  } else if constexpr (kIsA<Value, std::pair>) {
    add_all(value.first, value.second);
  } else if constexpr (kIsA<Value, std::vector> || kIsA<Value, std::map>) {
    for (const auto& item : value) add_all(item);
  } else if constexpr (kIsA<Value, std::optional>) {
    if (value) add_all(*value);
  } else if constexpr (kIsA<Value, std::variant>) {
    std::visit([&](const auto& held) { add_all(value.index(), held); }, value);
  } else if constexpr (std::is_same_v<Value, Amount>) {
    add_all(static_cast<uint64_t>(value >> 64), static_cast<uint64_t>(value));
  } else {
    return value;
  }
  return list;
}

template <class Value>
Value from_message(const Json& json);

template <class Variant, size_t... kIndexes>
Variant variant_from_message(const Json& json, std::index_sequence<kIndexes...> /*indexes*/) {
  constexpr std::array kReaders = {+[](const Json& held) {
    return Variant(from_message<std::variant_alternative_t<kIndexes, Variant>>(held));
  }...};
  return kReaders.at(json.at(0).get<size_t>())(json.at(1));
}

template <class Value>
Value from_message(const Json& json) {
  Value value{};
  const auto read_all = [&](auto&... members) {
    [[maybe_unused]] size_t index = 0;
    ((members = from_message<std::remove_reference_t<decltype(members)>>(json.at(index++))), ...);
  };
  if constexpr (HasMembers<Value>) {
    std::apply(read_all, members_of(value));
  } else if constexpr (kIsA<Value, std::pair>) {
    read_all(value.first, value.second);
  } else if constexpr (kIsA<Value, std::vector>) {
    for (const Json& item : json) value.push_back(from_message<typename Value::value_type>(item));
  } else if constexpr (kIsA<Value, std::map>) {
    using Item = std::pair<typename Value::key_type, typename Value::mapped_type>;
    for (const Json& item : json) value.insert(from_message<Item>(item));
  } else if constexpr (kIsA<Value, std::optional>) {
    if (!json.empty()) read_all(value.emplace());
  } else if constexpr (kIsA<Value, std::variant>) {
    value =
        variant_from_message<Value>(json, std::make_index_sequence<std::variant_size_v<Value>>());
  } else if constexpr (std::is_same_v<Value, Amount>) {
    value = Amount{json.at(0).get<uint64_t>()} << 64 | json.at(1).get<uint64_t>();
  } else {
    json.get_to(value);
  }
  return value;
}

std::string cbor_of(const Json& json) {
  std::string bytes;
  Json::to_cbor(json, bytes);
  return bytes;
}

}  // namespace

std::string encode_step(const Setting& setting, const AnyStep& step) {
  return cbor_of(Json::array({to_message(setting), to_message(step)}));
}

std::pair<Setting, AnyStep> decode_step(std::string_view message) {
  return from_message<std::pair<Setting, AnyStep>>(Json::from_cbor(message));
}

std::string encode_reply(const Reply& reply) {
  return cbor_of(to_message(reply));
}

Reply decode_reply(std::string_view message) {
  return from_message<Reply>(Json::from_cbor(message));
}

}  // namespace ladle::cluster
