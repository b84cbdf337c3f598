#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

// Hive's way to keep a column in the names of folders: year=2024/month=5/part-0.parquet.

namespace ladle {

struct Partition {
  std::string key;
  /// Empty for null.
  std::optional<std::string> value;
  /// Whether the folder's name has the word NULL, which some writers use for null and others for
  /// text.
  bool is_word_null = false;
};

/// What the folders of all a job's inputs show about their keys.
struct PartitionKeys {
  /// Those that have a value which is no integer.
  std::set<std::string> of_text;
  /// Those whose writer spells null as Hive does, so that NULL is text.
  std::set<std::string> with_hive_null;
};

/// The unbroken run of such folders that ends at the file, outermost first. It is the same however
/// the file is named. Throws InputError if a name is not UTF-8.
std::vector<Partition> partitions_of(const std::filesystem::path& file);

/// Empty unless `text` is exactly how an integer is spelled: "7", but not "07".
std::optional<std::int64_t> as_integer(std::string_view text);

PartitionKeys partition_keys_of(std::span<const std::filesystem::path> files);

}  // namespace ladle
