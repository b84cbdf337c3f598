#pragma once

#include <filesystem>
#include <optional>

#include "base/extent.hpp"
#include "index/index_location.hpp"
#include "index/restart_table.hpp"
#include "index/table_pages.hpp"
#include "scan/input.hpp"
#include "spill/spool.hpp"

// The file that holds a rank table: see docs/index-format.md.

namespace ladle {

/// All of an index but its pages.
struct IndexSummary {
  SourceVersion version;
  std::string signature;
  RankSummary ranks;
  /// Empty for a file that cannot seek, whose index holds only its count.
  std::optional<Extent> table;
  std::optional<RestartSection> restarts;
};

/// The warning or error about an index that cannot be used.
std::string bad_index_message(const std::filesystem::path& path, std::string_view reason,
                              std::string_view consequence);

/// Reads the end of an index. Throws BadIndex if that is missing or damaged.
IndexSummary read_index_summary(const RangeReader& file, Meter& meter);

/// Throws BadIndex unless the index was made from `input` as it is now, and as it is now read.
void check_index_is_current(const IndexSummary& summary, const IndexPlace& place,
                            const Input& input);

/// Throws UsageError if `path` holds something other than an index, which writing one would
/// destroy.
void check_index_may_replace(const std::filesystem::path& path, const Input& input);

/// Writes the index of `input`, whole or not at all. Its table lies in `pages` at `offset`, and is
/// left out unless the input is plain or `restarts` is given.
IndexSummary write_index(const std::filesystem::path& path, const Input& input,
                         const RankSummary& ranks, const Spool& pages, uint64_t offset,
                         RestartRecorder* restarts);

}  // namespace ladle
