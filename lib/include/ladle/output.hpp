#pragma once

#include <concepts>
#include <filesystem>
#include <functional>
#include <string_view>
#include <utility>
#include <variant>

namespace ladle {

/// Where records go. A path or a function converts to it.
///
/// Calls to a callback never overlap, and the argument is valid only during the call. An exception
/// from a callback ends the job, and reaches the job's caller.
class Output {
 public:
  using Callback = std::function<void(std::string_view)>;

  /// A file that appears whole or not at all, compressed according to its suffix.
  struct File {
    std::filesystem::path path;
  };
  /// An open file descriptor, which stays open.
  struct Descriptor {
    int number = -1;
  };
  /// Whole records with their line ends. A record is held in memory for the call, whatever the
  /// budget. `on_header` is optional, and is called first if there is a header.
  struct Records {
    Callback on_record;
    Callback on_header = {};
  };
  /// Receives the bytes that a file would get, in pieces of any size, so that no record is held
  /// whole.
  struct Bytes {
    Callback on_bytes;
  };
  using Target = std::variant<File, Descriptor, Records, Bytes>;

  template <std::convertible_to<Target> Kind>
  Output(Kind target) : target_(std::move(target)) {}

  template <std::convertible_to<std::filesystem::path> Path>
  Output(const Path& path) : target_(File{path}) {}

  template <std::invocable<std::string_view> Function>
  Output(Function on_record) : target_(Records{std::move(on_record)}) {}

  const Target& target() const { return target_; }

 private:
  Target target_;
};

}  // namespace ladle
