#pragma once

#include "formats/record_format.hpp"

// Columns that a record does not store as they are. They come from its text, from the name of its
// input, or from another column.

namespace re2 {
class RE2;
}

namespace ladle {

constexpr std::string_view kRecordColumn = "_record";
constexpr std::string_view kFileColumn = "_file";
/// The only column of plain text, which holds the whole record.
constexpr std::string_view kTextColumn = "text";

using Pattern = std::shared_ptr<const re2::RE2>;

/// Throws UsageError, which names `option`, if the text is no RE2 pattern.
Pattern compile_pattern(const std::string& text, std::string_view option);
bool has_match(const Pattern& pattern, std::string_view text);

/// The record without its last line end. For a format with a printer, this is the printed record.
std::unique_ptr<Column> make_record_column(const Layout& layout);
/// The name of the record's input.
std::unique_ptr<Column> make_file_column();
/// The value of `key` in the key=value folders above the record's input.
std::unique_ptr<Column> make_folder_column(std::string key);

/// A named group of the first match of `pattern` in `record`. Returns null if the pattern has no
/// group of that name. A record without a match is a bad record.
std::unique_ptr<Column> make_extracted_column(const Pattern& pattern, const std::string& name,
                                              std::unique_ptr<Column> record);

/// For inputs whose headers differ. It finds `name` in the header of each record's own input, and
/// is missing where that header lacks it.
std::unique_ptr<Column> make_union_column(std::string name);

/// The value of `stored`, or that of `fallback` for a record that lacks `stored` altogether.
std::unique_ptr<Column> with_fallback(std::unique_ptr<Column> stored,
                                      std::unique_ptr<Column> fallback);

/// The number of words in `text`. A word is a run of bytes between white space.
std::unique_ptr<Column> make_word_count(std::unique_ptr<Column> text, std::string name);

/// The numbers from `lowest` to `highest`, which are one group.
struct ValueBin {
  double lowest;
  double highest;
};

/// The bin of a numeric column, such as "18..25", or an empty value where the number is missing.
/// `bins` must ascend, and must outlive the column.
std::unique_ptr<Column> make_binned_column(std::unique_ptr<Column> number, std::string name,
                                           std::span<const ValueBin> bins);

}  // namespace ladle
