#include "parquet/page_header.hpp"

#include <limits>

#include "parquet/thrift.hpp"

namespace ladle::parquet {
namespace {

// Field IDs and enum values from parquet.thrift.
enum PageField { kType = 1, kPlainSize, kStoredSize, kData = 5, kDictionary = 7, kDataV2 };
enum DetailField { kEntries = 1, kEncoding, kRows, kEncodingV2 };
enum PageType { kDataPage = 0, kDictionaryPage = 2, kDataPageV2 };
enum Encoding { kPlain = 0, kPlainDictionary = 2, kRleDictionary = 8 };

uint64_t size_at(const thrift::Value& structure, int field) {
  const uint64_t size = structure.count_at(field);
  if (size > std::numeric_limits<std::int32_t>::max()) throw Damaged("a page header is malformed");
  return size;
}

}  // namespace

PageHeader PageHeader::parse(std::string_view bytes) {
  constexpr size_t kMostValues = 256;
  std::string_view rest = bytes;
  const thrift::Value fields = thrift::take_structure(rest, kMostValues);
  PageHeader header{.stored_size = bytes.size() - rest.size() + size_at(fields, kStoredSize),
                    .uncompressed_size = size_at(fields, kPlainSize)};
  const uint64_t type = size_at(fields, kType);
  if (type == kDictionaryPage) {
    header.kind = Kind::dictionary;
    header.entries = size_at(fields.at(kDictionary), kEntries);
  } else if (type == kDataPage || type == kDataPageV2) {
    const thrift::Value& details = fields.at(type == kDataPage ? kData : kDataV2);
    const uint64_t encoding = details.count_at(type == kDataPage ? kEncoding : kEncodingV2);
    header.kind = Kind::data;
    header.entries = size_at(details, kEntries);
    if (type == kDataPageV2) header.rows = size_at(details, kRows);
    header.uses_dictionary = encoding == kPlainDictionary || encoding == kRleDictionary;
    header.is_plain = encoding == kPlain;
  }
  return header;
}

}  // namespace ladle::parquet
