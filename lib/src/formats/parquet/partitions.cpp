#include "formats/parquet/partitions.hpp"

#include <algorithm>
#include <charconv>

#include "base/url.hpp"

namespace ladle::parquet {

namespace fs = std::filesystem;

std::vector<Partition> partitions_of(const fs::path& file) {
  std::vector<Partition> partitions;
  if (file.empty()) return partitions;
  std::error_code unknown;
  for (fs::path folder =
           fs::absolute(plain_path_of(file), unknown).lexically_normal().parent_path();
       ; folder = folder.parent_path()) {
    const std::string name = folder.filename();
    const size_t sign = name.find('=');
    if (sign == 0 || sign == std::string::npos) return partitions;
    Partition partition{percent_decoded(name.substr(0, sign)),
                        percent_decoded(name.substr(sign + 1))};
    if (partition.value == "__HIVE_DEFAULT_PARTITION__") partition.value.reset();
    if (std::ranges::find(partitions, partition.key, &Partition::key) == partitions.end()) {
      partitions.insert(partitions.begin(), std::move(partition));
    }
  }
}

std::optional<std::int64_t> as_integer(std::string_view text) {
  std::int64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return std::to_string(number) == text ? std::optional(number) : std::nullopt;
}

std::set<std::string> keys_of_text(std::span<const fs::path> files) {
  std::set<std::string> keys;
  for (const fs::path& file : files) {
    for (const Partition& partition : partitions_of(file)) {
      if (partition.value && !as_integer(*partition.value)) keys.insert(partition.key);
    }
  }
  return keys;
}

}  // namespace ladle::parquet
