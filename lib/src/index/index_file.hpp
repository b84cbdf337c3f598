#pragma once

#include <filesystem>
#include <optional>

#include "base/units.hpp"
#include "index/index_location.hpp"
#include "index/restart_table.hpp"
#include "index/table_pages.hpp"
#include "scan/input.hpp"
#include "spill/spool.hpp"

// The file that holds a rank table: see docs/index-format.md.

namespace ladle {

/// Identifies the local file that an index was built from. Both members are 0 for any other source.
struct FileIdentity {
  uint64_t inode = 0;
  uint64_t changed_ns = 0;
};

/// The contents of an index's footer: everything except the pages and the restart points
/// themselves.
struct IndexSummary {
  SourceVersion version;
  std::string signature;
  RankSummary ranks;
  /// Empty for a file in which ladle cannot seek. The index of such a file holds only its count.
  std::optional<Extent> table;
  std::optional<RestartSection> restarts;
  /// Empty in an index of release 0.1.0.
  std::optional<FileIdentity> identity;
  /// Whether the file has a paired alignment.
  bool has_pairs = false;
};

/// The warning or error about an index that cannot be used.
std::string bad_index_message(const std::filesystem::path& path, const Error& reason,
                              std::string_view consequence);

/// Reads the end of an index. Throws BadIndex if that is missing or damaged.
IndexSummary read_index_summary(const RangeReader& file, Meter& meter);

enum class IndexRules {
  current,
  /// An earlier release built the index, with different rules for this input's records. The index
  /// may count lines that are no longer records.
  earlier
};

/// Throws BadIndex unless the index was built from the current version of `input`, with the same
/// options.
[[nodiscard]] IndexRules check_index_is_current(const IndexSummary& summary,
                                                const IndexPlace& place, const Input& input,
                                                Context& context);

/// Throws BadIndex unless `input` is the file of that index with more bytes appended, as far as its
/// inode and its fingerprint can tell, and is read with the same options.
void check_has_only_grown(const IndexSummary& summary, const Input& input, Context& context);

/// Throws UsageError if `path` holds something other than an index, since writing an index there
/// would destroy it.
void check_index_may_replace(const std::filesystem::path& path, const Input& input,
                             Context& context);

/// Writes the index of `input` atomically. The rank table is read from `pages` at `offset`. The
/// table is left out unless the input is plain or `restarts` is given.
IndexSummary write_index(const std::filesystem::path& path, const Input& input,
                         const RankSummary& ranks, const Spool& pages, uint64_t offset,
                         RestartRecorder* restarts, Context& context);

}  // namespace ladle
