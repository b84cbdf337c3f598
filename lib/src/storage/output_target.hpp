#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "storage/file.hpp"

namespace ladle {

/// Resolves where an output will be written, and what is there now. It changes nothing on disk.
class OutputTarget {
 public:
  enum class Protection { respect, ignore };

  /// Throws IoError if the folder is missing, or if the existing file must not be written or cannot
  /// be replaced.
  explicit OutputTarget(const std::filesystem::path& path,
                        Protection protection = Protection::respect);
  explicit OutputTarget(int descriptor);

  const std::string& name() const { return name_; }
  const std::optional<FileStatus>& existing() const { return existing_; }

  /// The full path that a new file will get. Empty for a pipe, a device or a descriptor, which are
  /// written in place.
  const std::filesystem::path& path() const { return path_; }
  bool is_replaced() const { return !path_.empty(); }
  /// The descriptor to write to. It is also set for a name such as /dev/stdout. If that name were
  /// opened again, the file would get a separate offset, and later writes to the descriptor would
  /// overwrite the records.
  const std::optional<int>& descriptor() const { return descriptor_; }

  /// Whether writing here changes, or replaces, that regular file or block device.
  bool overwrites(const FileStatus& file) const;
  bool collides_with(const OutputTarget& other) const;

 private:
  void check_replaceable(Protection protection) const;

  std::string name_;
  std::optional<FileStatus> existing_;
  std::optional<int> descriptor_;
  std::filesystem::path path_;
};

}  // namespace ladle
