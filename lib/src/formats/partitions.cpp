#include "formats/partitions.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"

namespace ladle {

namespace fs = std::filesystem;

namespace {

bool is_utf8(std::string_view text) {
  return utf8proc_decompose(reinterpret_cast<const uint8_t*>(text.data()), std::ssize(text),
                            nullptr, 0, UTF8PROC_STABLE) >= 0;
}

/// Decodes percent escapes. Some writers escape the bytes of UTF-8. Others, such as Hive, escape
/// the code point of a character below 256.
std::string unescaped(std::string_view part, const fs::path& file) {
  std::string bytes = percent_decoded(part);
  if (is_utf8(bytes)) return bytes;
  if (!is_utf8(part)) {
    throw InputError(name_of_location(file) +
                     ": the name of its folder, which is a column, is not UTF-8; rename it");
  }
  std::string text;
  while (!part.empty()) {
    const std::string escape = percent_decoded(part.substr(0, 3));
    if (escape.size() > 1 || part.size() < 3) {
      text += part.front();
      part.remove_prefix(1);
      continue;
    }
    std::array<uint8_t, 4> letter{};
    const auto size = utf8proc_encode_char(static_cast<uint8_t>(escape.front()), letter.data());
    text.append(letter.begin(), letter.begin() + size);
    part.remove_prefix(3);
  }
  return text;
}

}  // namespace

std::vector<Partition> partitions_of(const fs::path& file) {
  std::vector<Partition> partitions;
  if (file.empty()) return partitions;
  std::error_code unknown;
  for (fs::path folder =
           fs::absolute(plain_path_of(file), unknown).lexically_normal().parent_path();
       ; folder = folder.parent_path()) {
    const std::string name = folder.filename();
    // Hive puts the files of each branch of a UNION ALL into such a folder.
    if (name.starts_with("HIVE_UNION_SUBDIR_")) continue;
    const size_t sign = name.find('=');
    if (sign == 0 || sign == std::string::npos) return partitions;
    const std::string value = name.substr(sign + 1);
    Partition partition{unescaped(name.substr(0, sign), file), unescaped(value, file),
                        value == "NULL"};
    if (is_among(value, "__HIVE_DEFAULT_PARTITION__ NULL")) partition.value.reset();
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

PartitionKeys partition_keys_of(std::span<const fs::path> files) {
  PartitionKeys keys;
  std::set<std::string> with_word_null;
  for (const fs::path& file : files) {
    for (const auto& [key, value, is_word_null] : partitions_of(file)) {
      if (value && !as_integer(*value)) keys.of_text.insert(key);
      if (!value) (is_word_null ? with_word_null : keys.with_hive_null).insert(key);
    }
  }
  std::erase_if(keys.with_hive_null,
                [&](const auto& key) { return !with_word_null.contains(key); });
  keys.of_text.insert(keys.with_hive_null.begin(), keys.with_hive_null.end());
  return keys;
}

}  // namespace ladle
