#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

// Hive partitioning, which stores columns in folder names: year=2024/month=5/part-0.parquet.

namespace ladle {

struct Partition {
  std::string key;
  /// nullopt stands for a null value.
  std::optional<std::string> value;
  /// Whether the value in the folder's name is the word NULL. Some writers mean null by that word,
  /// and others mean text.
  bool is_word_null = false;
};

/// What the folders of all of a job's inputs show about the partition keys.
struct PartitionKeys {
  /// The keys that have at least one value that is not an integer.
  std::set<std::string> of_text;
  /// The keys that have both Hive's spelling of null and the word NULL as values. For these keys,
  /// NULL is text.
  std::set<std::string> with_hive_null;
};

/// Returns the consecutive key=value folders directly above `file`, outermost first. The result is
/// the same whether the path is relative or absolute. Throws InputError if a folder's name is not
/// UTF-8.
std::vector<Partition> partitions_of(const std::filesystem::path& file);

/// Returns nullopt unless `text` is the canonical spelling of an integer: "7", but not "07".
std::optional<std::int64_t> as_integer(std::string_view text);

PartitionKeys partition_keys_of(std::span<const std::filesystem::path> files);

}  // namespace ladle
