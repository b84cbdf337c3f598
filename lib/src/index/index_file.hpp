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

/// The local file that an index was made of. Both are 0 for any other source.
struct FileIdentity {
  uint64_t inode = 0;
  uint64_t changed_ns = 0;
};

/// All of an index but its pages.
struct IndexSummary {
  SourceVersion version;
  std::string signature;
  RankSummary ranks;
  /// Empty for a file that cannot seek, whose index holds only its count.
  std::optional<Extent> table;
  std::optional<RestartSection> restarts;
  /// Empty in an index of release 0.1.0.
  std::optional<FileIdentity> identity;
  /// Whether the file has a paired alignment.
  bool has_pairs = false;
};

/// The warning or error about an index that cannot be used.
std::string bad_index_message(const std::filesystem::path& path, std::string_view reason,
                              std::string_view consequence);

/// Reads the end of an index. Throws BadIndex if that is missing or damaged.
IndexSummary read_index_summary(const RangeReader& file, Meter& meter);

enum class IndexRules {
  current,
  /// An earlier release made it, whose rules for this input's records were others. It may count
  /// lines that are no records now.
  earlier
};

/// Throws BadIndex unless the index was made from `input` as it is now, and with its options.
[[nodiscard]] IndexRules check_index_is_current(const IndexSummary& summary,
                                                const IndexPlace& place, const Input& input,
                                                Context& context);

/// Throws UsageError if `path` holds something other than an index, which writing one would
/// destroy.
void check_index_may_replace(const std::filesystem::path& path, const Input& input,
                             Context& context);

/// Writes the index of `input`, whole or not at all. Its table lies in `pages` at `offset`, and is
/// left out unless the input is plain or `restarts` is given.
IndexSummary write_index(const std::filesystem::path& path, const Input& input,
                         const RankSummary& ranks, const Spool& pages, uint64_t offset,
                         RestartRecorder* restarts, Context& context);

}  // namespace ladle
