#pragma once

#include <filesystem>
#include <optional>

namespace ladle {

/// A random hidden name in the same folder as a given file. The file that has this name is removed
/// by the destructor, or earlier by `remove_unfinished_outputs`.
class HiddenName {
 public:
  struct Existing {
    std::filesystem::path path;
  };

  explicit HiddenName(const std::filesystem::path& beside);
  /// Takes over a name that is in use.
  explicit HiddenName(Existing file);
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
