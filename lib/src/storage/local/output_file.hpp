#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "storage/byte_sink.hpp"
#include "storage/file.hpp"
#include "storage/hidden_name.hpp"
#include "storage/permissions.hpp"

namespace ladle {

/// A file that appears whole or not at all. Until it is committed, it has no name, or a hidden name
/// if the file system needs one. An older file with the same name stays untouched until then. A
/// pipe, a device or a descriptor cannot be replaced, and is written in place.
class OutputFile final : public DelegatingSink {
 public:
  /// The new file gets the permissions of the file that it replaces. If `permissions` are given, it
  /// gets those instead, and replaces even a write-protected file.
  OutputFile(FileSystem& system, const std::filesystem::path& path,
             const std::optional<Permissions>& permissions = {});
  OutputFile(FileSystem& system, int descriptor);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  const OutputTarget* local_target() const override { return &target_; }
  void write(std::string_view bytes) override;
  bool restart() override;
  /// If descriptors are running short, this gives the file a hidden name and closes it.
  void set_aside() override;
  /// Gives the file a hidden name, which is the ticket.
  std::string ticket() override;
  void finish() override;
  void publish() override;
  void sync_name(std::set<std::string>& done) override;
  void withdraw() noexcept override;
  void confirm() noexcept override;

 private:
  enum class State { writing, finished, created, exchanged, replaced };

  OutputFile(FileSystem& system, OutputTarget target)
      : DelegatingSink(target.name()), system_(system), target_(std::move(target)) {}

  bool is_replacing() const { return target_.is_replaced(); }
  void create_temporary(mode_t mode);
  void write_back();
  bool link_as(const char* path);
  bool move_to_target(const HiddenName& from, unsigned flags);
  void back_up_target();

  FileSystem& system_;
  OutputTarget target_;
  File file_;
  std::optional<HiddenName> hidden_;
  std::optional<HiddenName> backup_;
  State state_ = State::writing;
  uint64_t written_ = 0;
  uint64_t written_back_ = 0;
};

}  // namespace ladle
