#pragma once

#include <filesystem>
#include <optional>

namespace ladle {

/// A random name beside a file. Whatever has it is removed with this, or sooner by
/// `remove_unfinished_outputs`.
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
  /// Leaves the file where it is.
  void keep();

 private:
  void unregister();

  std::filesystem::path path_;
  std::optional<size_t> slot_;
  bool is_kept_ = false;
};

}  // namespace ladle
