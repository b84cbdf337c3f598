// What no writer at hand can show. tests/python has the rest.

#include "formats/partitions.hpp"
#include "parquet/page_header.hpp"
#include "parquet/row_text.hpp"
#include "parquet/thrift.hpp"
#include "support/fixture.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

using namespace parquet;
using thrift::Type;
using thrift::Value;

Value random_value(Type type, int depth) {
  const auto random_type = [&] {
    const std::vector kinds = {Type::int16, Type::int64, Type::real,     Type::binary,
                               Type::byte,  Type::list,  Type::structure};
    return kinds[pick<size_t>(0, depth < 3 ? 7 : 5)];
  };
  Value value{type};
  if (type == Type::int16 || type == Type::int64) value.number = *rc::gen::arbitrary<int64_t>();
  if (type == Type::byte || type == Type::real) value.bytes.assign(type == Type::real ? 8 : 1, 'x');
  if (type == Type::binary) value.bytes.assign(pick<size_t>(0, 200), '\0');
  if (type == Type::list) value.item_type = random_type();
  if (type != Type::list && type != Type::structure) return value;
  for (int items = pick(0, depth < 2 ? 18 : 3); items > 0; --items) {
    const bool is_field = type == Type::structure;
    const Type kind = !is_field ? value.item_type : (pick(0, 5) == 0 ? Type::no : random_type());
    value.items.push_back(random_value(kind, depth + 1));
    value.items.back().id = is_field ? pick<int16_t>(-3, 40) : int16_t{0};
  }
  return value;
}

TEST(Thrift, WhatIsWrittenReadsBackAndEveryStartOfItIsCut) {
  check_property(100, [] {
    const Value value = random_value(Type::structure, 0);
    std::string bytes;
    thrift::append_structure(value, bytes);
    const std::string followed = bytes + "rest";
    std::string_view rest = followed;
    RC_ASSERT(thrift::take_structure(rest) == value);
    RC_ASSERT(rest == "rest");
    rest = followed;
    std::string from_outline;
    thrift::append_structure(thrift::take_outline(rest, pick(1, 4)), from_outline);
    RC_ASSERT(from_outline + std::string(rest) == followed);
    RC_ASSERT_THROWS_AS(thrift::check_structure(bytes.substr(0, pick<size_t>(0, bytes.size()))),
                        thrift::Cut);
  });
}

TEST(Thrift, DeepNestingIsRefused) {
  EXPECT_THROW(thrift::check_structure(std::string(100'000, '\x1C')), Damaged);
}

TEST(PageHeaders, GiveTheirSizes) {
  check_property(100, [] {
    const auto field = [](int16_t id, int64_t number) { return Value{Type::int32, id, number}; };
    const bool is_second = pick(0, 2) == 1;
    const int64_t plain = pick<int64_t>(-9, 99);
    const int64_t stored = pick<int64_t>(0, INT32_MAX);
    const int64_t encoding = pick<int64_t>(0, 10);
    const Value details{.id = static_cast<int16_t>(is_second ? 8 : 5),
                        .items = {field(1, 77), field(3, 9), field(is_second ? 4 : 2, encoding)}};
    std::string bytes;
    thrift::append_structure(
        {.items = {field(1, is_second ? 3 : 0), field(2, plain), field(3, stored), details}},
        bytes);
    if (plain < 0) {
      RC_ASSERT_THROWS_AS(PageHeader::parse(bytes), Damaged);
      return;
    }
    const PageHeader header = PageHeader::parse(bytes + "values");
    RC_ASSERT(header.stored_size == bytes.size() + static_cast<uint64_t>(stored));
    RC_ASSERT(header.uncompressed_size == static_cast<uint64_t>(plain));
    RC_ASSERT(header.entries == 77U);
    RC_ASSERT(header.uses_dictionary == (encoding == 2 || encoding == 8));
  });
}

TEST(Partitions, AnyValueSurvivesItsEscapes) {
  check_property(100, [] {
    std::string value;
    const std::vector<std::string> letters = {"a", "=", "/", "%", " ", "\n", "é", "€"};
    for (int left = pick(0, 9); left > 0; --left) value += *rc::gen::elementOf(letters);
    std::string folder = "key=";
    for (const char byte : value) {
      const auto code = static_cast<uint8_t>(byte);
      const bool is_kept = std::isalnum(code) != 0 || byte == '=';
      const char* const digits = "0123456789ABCDEF";
      folder +=
          is_kept ? std::string{byte} : std::string{'%', digits[code / 16], digits[code % 16]};
    }
    const auto partitions = partitions_of("/a=1/plain/" + folder + "/./part");
    RC_ASSERT(partitions.size() == 1U);
    RC_ASSERT(partitions.front().value.value() == value);
  });
  EXPECT_EQ(partitions_of("/p=5%/x").at(0).value, "5%");
  EXPECT_EQ(partition_keys_of(Inputs{"/a=-1/b=07/c=1/x", "/a=2/b=8/c=/x"}).of_text,
            (std::set<std::string>{"b", "c"}));
}

Node repeated(Node node) {
  node.is_repeated = true;
  return node;
}

Node number(const std::string& name) {
  return {.name = name, .kind = Node::Kind::value, .type = {Physical::int32, 4}};
}

/// Of a row whose one leaf has the numbers 1 and 2.
std::string json_of(const Node& column) {
  const Schema schema({.children = {column}});
  const Leaf& leaf = schema.leaves().at(0);
  std::string slice(2 * (2 + sizeof(int32_t)), '\0');
  char* out = slice.data();
  for (const int32_t value : {1, 2}) {
    const Entry entry{value == 1 ? uint8_t{0} : leaf.highest_repetition, leaf.highest_definition,
                      std::string_view(reinterpret_cast<const char*>(&value), sizeof value)};
    out = entry.put(leaf, out);
  }
  std::string json;
  RowText(schema).append_json(static_cast<char>(slice_mark(slice.size())) + slice, json);
  return json;
}

TEST(ParquetSchemas, TheListsOfOlderWriters) {
  const auto list_of = [](const Node& inner) {
    return Node{.name = "l", .kind = Node::Kind::list, .children = {repeated(inner)}};
  };
  const auto group = [](const std::string& name) {
    return Node{.name = name, .children = {number("n")}};
  };
  const std::string numbers = "{\"l\":[1,2]}\n";
  const std::string records = "{\"l\":[{\"n\":1},{\"n\":2}]}\n";
  EXPECT_EQ(json_of(repeated(number("l"))), numbers);
  EXPECT_EQ(json_of(list_of(number("n"))), numbers);
  EXPECT_EQ(json_of(list_of(group("bag"))), numbers);
  EXPECT_EQ(json_of(repeated(group("l"))), records);
  EXPECT_EQ(json_of(list_of(group("array"))), records);
  EXPECT_EQ(json_of(list_of(group("l_tuple"))), records);
  Node inner_list = list_of(number("array"));
  inner_list.name = "array";
  EXPECT_EQ(json_of(list_of(inner_list)), "{\"l\":[[1,2]]}\n");
}

}  // namespace
}  // namespace ladle::test
