// Writes the rows of a table or of JSON Lines as Parquet.

#include <simdjson.h>

#include "base/url.hpp"
#include "ladle/ladle.hpp"
#include "parquet/loader.hpp"
#include "parquet/write/group_writer.hpp"
#include "parquet/write/row_writer.hpp"

namespace ladle {
namespace {

/// Counts the leaves of `type`, and lists those that have a NaN. See `encode` for the reason.
void survey_leaves(const ColumnType& type, size_t& leaves, std::vector<size_t>& with_nan) {
  for (const ColumnType& child : type.children) {
    if (!child.children.empty()) {
      survey_leaves(child, leaves, with_nan);
      continue;
    }
    if (child.has_nan) with_nan.push_back(leaves);
    ++leaves;
  }
}

class ParquetImporter final : public GroupWriter {
 public:
  ParquetImporter(RecordWriter& target, ColumnType row, Context& context, size_t siblings)
      : GroupWriter(target, context, siblings),
        row_(std::make_shared<ColumnType>(std::move(row))) {}

  void write_header(const CommonHeader& header) override {
    const std::string name = name_of_location(destination().path);
    const parquet::Library& library = parquet::load_library(name);
    Encoding encoding{.cost = 2};
    std::vector<size_t> with_nan;
    survey_leaves(*row_, encoding.leaves, with_nan);
    // While it is encoded, a row takes memory even for the columns that it lacks.
    encoding.least_row_bytes = 8 * encoding.leaves;
    encoding.encode = [&library, row = row_, with_nan, name](const RowBlock& rows) {
      simdjson::dom::parser parser;
      const auto parse = [&parser](std::string_view line, simdjson::dom::element& object) {
        return parser.parse(line.data(), line.size()).get(object) == simdjson::SUCCESS;
      };
      try {
        return RowQueue::Result{library.import_json(rows.bytes.view(), *row, parse), {}, with_nan};
      } catch (const parquet::Damaged& error) {
        throw InputError(name + ": a record cannot be written as Parquet: " +
                         printable(error.what()) + "; mend it, or write JSON Lines");
      }
    };
    encoding.empty_file = [&library, row = row_] { return library.import_json("", *row, nullptr); };
    begin(std::move(encoding), header);
  }

 private:
  std::shared_ptr<const ColumnType> row_;
};

}  // namespace

std::unique_ptr<RecordWriter> make_parquet_importer(RecordWriter& target, const ColumnType& row,
                                                    Context& context, size_t siblings) {
  return std::make_unique<ParquetImporter>(target, row, context, siblings);
}

}  // namespace ladle
