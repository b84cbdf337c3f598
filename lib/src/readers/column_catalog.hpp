#pragma once

#include <map>

#include "base/text.hpp"
#include "formats/derived_columns.hpp"
#include "formats/intent.hpp"
#include "readers/common_header.hpp"
#include "scan/row_values.hpp"

namespace ladle {

/// Columns whose values count together. See `make_joint_column`.
using ColumnList = std::vector<std::string>;

/// What a scan reads of each row. See RowValues.
struct ColumnNames {
  /// The columns of the groups or the keys.
  ColumnList value;
  std::optional<std::string> weight = {};
  /// Instead of a weight: "bytes", "bases", "words" or a column.
  std::optional<std::string> size = {};
  /// The columns of the groups, if `value` gives keys.
  ColumnList stratum = {};
  bool has_keys = false;

  bool are_none() const { return value.empty() && !weight && !size && stratum.empty(); }
};

/// The size for a coverage: bases, but in SAM and BAM only those of mapped, primary alignments.
constexpr std::string_view kCoveringBases = "covering bases";

/// Whether a Sizer measures this size. Any other size is read from a column.
inline bool is_measured(std::string_view size) {
  return size == "bytes" || size == "bases" || size == kCoveringBases;
}

/// Sums up these names, and those of the filters and of --columns in `options`.
NamedColumns named_columns(const InputOptions& options, const ColumnNames& names);

/// Knows what each column's name means in one population. A name is looked for among the groups of
/// --extract, then among the stored columns, and then among `_record`, `_file` and the keys of
/// key=value folders.
class ColumnCatalog {
 public:
  /// Both must outlive the catalog.
  ColumnCatalog(const CommonHeader& header, const InputOptions& options);

  /// Adds the keys of the folders above an input. Returns false if that changed nothing.
  bool add_folder_keys_of(const std::filesystem::path& location);
  /// With --union-by-name: adds the columns of an input.
  void add_columns_of(const Layout& layout);

  /// The names of the stored columns, in the order in which they were first met.
  std::vector<std::string> stored_names() const;
  /// Whether the inputs are tables whose columns or dialects differ.
  bool is_union() const { return is_union_; }
  /// The keys of the folders, for a table or JSON Lines. It leaves out those that a table stores.
  std::vector<std::string> folder_keys() const;
  /// Whether some folder gives this key a value that is no integer.
  bool is_text_folder_key(const std::string& key) const { return text_folder_keys_.contains(key); }

  /// Throws UsageError if the format has no columns, and InputError if it lacks this one.
  std::unique_ptr<Column> open(const std::string& name) const;
  /// Returns null unless the name is that of a group of --extract, `_record` or `_file`.
  std::unique_ptr<Column> open_derived(const std::string& name) const;
  /// The name of some group of --extract, which must be given.
  std::string first_extracted() const;
  /// Opens all that a scan reads, apart from the filter.
  RowColumns open(const ColumnNames& names) const;
  /// For a size that is measured. Throws UsageError if the format has no bases.
  SizerFactory sizer_for(std::string_view size) const;

  /// From now on, the groups of that column are these bins.
  void set_bins(const std::string& name, std::vector<ValueBin> bins) {
    bins_[lower_case(name)] = std::move(bins);
  }

  /// Throws `error` again, led by the name of the first input.
  [[noreturn]] void rethrow_with_name(const InputError& error) const;

 private:
  std::unique_ptr<Column> open_stored(const std::string& name) const;
  std::unique_ptr<Column> open_joint(const ColumnList& names, bool are_groups) const;
  std::unique_ptr<Column> open_word_count() const;

  const CommonHeader& header_;
  const InputOptions& options_;
  Pattern extract_;
  std::vector<std::string> folder_keys_;
  std::set<std::string> text_folder_keys_;
  std::vector<std::string> union_names_;
  bool is_union_ = false;
  std::map<std::string, std::vector<ValueBin>> bins_;
};

}  // namespace ladle
