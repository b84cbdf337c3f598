#pragma once

#include <string>
#include <vector>

#include "formats/record_format.hpp"

// Which columns are written: --columns and --add-columns.

namespace ladle {

/// Whether each record is a JSON value.
inline bool is_json(const RecordFormat& format) {
  return &format == &kJsonLines || &format == &kJsonArray;
}

/// Whether the format is CSV, TSV, JSON Lines or a JSON array.
inline bool is_row_format(const RecordFormat& format) {
  return &format == &kCsv || &format == &kTsv || is_json(format);
}

/// Whether the records are text without a structure that ladle knows.
inline bool is_plain_text(const Layout& layout) {
  const RecordFormat& format = *layout.format;
  return !format.is_binary && !layout.has_fixed_size() && format.make_column == nullptr &&
         format.make_base_sizer == nullptr;
}

struct ColumnChoice {
  std::string column;
  /// The name that the column is written under, if that is another.
  std::optional<std::string> renamed = {};
};

/// Reads lists such as "a,new=old". A list or an entry that equals one of the `known` names is
/// taken as it is, since a name may have a comma or an equals sign in it.
std::vector<ColumnChoice> parse_column_choices(const std::vector<std::string>& lists,
                                               const std::vector<std::string>& known);

enum class AddedColumn { file, source, row, weight };

/// Reads lists such as "_file,_row". Throws UsageError for another name, or for a repeat.
std::vector<AddedColumn> parse_added_columns(const std::vector<std::string>& lists);
std::string_view name_of(AddedColumn column);
bool adds_column(const InputOptions& options, AddedColumn column);

/// Throws UsageError if an output would have two columns of one name.
void refuse_repeated_names(std::vector<std::string> names);

}  // namespace ladle
