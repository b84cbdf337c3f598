#include "formats/parquet/partitions.hpp"

#include <algorithm>
#include <charconv>

namespace ladle::parquet {
namespace {

namespace fs = std::filesystem;

/// "a%2Fb" is "a/b".
std::string unescaped(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    unsigned char byte = 0;
    const bool is_escape =
        text.size() >= 3 && text.front() == '%' &&
        std::from_chars(text.data() + 1, text.data() + 3, byte, 16).ptr == text.data() + 3;
    plain += is_escape ? static_cast<char>(byte) : text.front();
    text.remove_prefix(is_escape ? 3 : 1);
  }
  return plain;
}

}  // namespace

std::vector<Partition> partitions_of(const fs::path& file) {
  std::vector<Partition> partitions;
  if (file.empty()) return partitions;
  std::error_code unknown;
  for (fs::path folder = fs::absolute(file, unknown).lexically_normal().parent_path();;
       folder = folder.parent_path()) {
    const std::string name = folder.filename();
    const size_t sign = name.find('=');
    if (sign == 0 || sign == std::string::npos) return partitions;
    Partition partition{unescaped(name.substr(0, sign)), unescaped(name.substr(sign + 1))};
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
