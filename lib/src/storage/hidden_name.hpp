#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace ladle {

/// Returns 16 random hexadecimal digits.
std::string random_token();

/// A random hidden name in the same folder as a given file. The file that has this name is removed
/// by the destructor, or earlier by `remove_unfinished_outputs`.
class HiddenName {
 public:
  explicit HiddenName(const std::filesystem::path& beside);
  HiddenName(const HiddenName&) = delete;
  HiddenName& operator=(const HiddenName&) = delete;
  ~HiddenName();

  const char* c_str() const { return path_.c_str(); }
  /// Prevents the file from being removed.
  void keep();

 private:
  void unregister();

  std::filesystem::path path_;
  std::optional<size_t> slot_;
  bool is_kept_ = false;
};

}  // namespace ladle
