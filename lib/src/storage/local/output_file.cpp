#include "storage/local/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "base/machine.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFullDiskAdvice = "free some space, or write elsewhere";

/// A new name is not durable until its folder has been synced.
void sync_folder(FileSystem& system, const fs::path& folder) {
  const std::string name = printable(folder.native());
  const int descriptor =
      retrying([&] { return system.open(folder.c_str(), O_RDONLY | O_DIRECTORY, 0); });
  if (descriptor < 0 && errno == EACCES) return;  // A write-only folder cannot be synced.
  if (descriptor < 0) throw_io_error(name, "open", errno);
  File(system, descriptor, name).sync();
}

}  // namespace

OutputFile::OutputFile(FileSystem& system, const fs::path& path,
                       const std::optional<Permissions>& permissions)
    : OutputFile(system, OutputTarget(path, permissions ? OutputTarget::Protection::ignore
                                                        : OutputTarget::Protection::respect)) {
  const std::optional<FileStatus>& existing = target_.existing();
  if (target_.descriptor()) {
    file_ = File::duplicate(system, *target_.descriptor(), name());
    return;
  }
  if (!is_replacing()) {
    const int append = existing && existing->is_regular() ? O_APPEND : 0;
    const int descriptor =
        retrying([&] { return system.open(path.c_str(), O_WRONLY | append, 0); });
    if (descriptor < 0) throw_io_error(name(), "write", errno);
    file_ = File(system, descriptor, name(), kFullDiskAdvice);
    return;
  }
  create_temporary(permissions || existing ? 0600 : 0666);
  if (permissions) {
    permissions->give_to(file_);
  } else if (existing) {
    Permissions::of(path, *existing).give_to(file_);
  }
}

OutputFile::OutputFile(FileSystem& system, int descriptor)
    : OutputFile(system, OutputTarget(descriptor)) {
  file_ = File::duplicate(system, descriptor, name());
}

void OutputFile::create_temporary(mode_t mode) {
  const bool can_link = access("/proc/self/fd", X_OK) == 0;
  const auto open = [&](const char* path, int flags) {
    return retrying([&] { return system_.open(path, flags | O_WRONLY, mode); });
  };
  int descriptor = can_link ? open(target_.path().parent_path().c_str(), O_TMPFILE) : -1;
  if (!can_link || (descriptor < 0 && (errno == EOPNOTSUPP || errno == EISDIR))) {
    descriptor = open(hidden_.emplace(target_.path()).c_str(), O_CREAT | O_EXCL);
  }
  if (descriptor < 0)
    throw_io_error(name(), "create", errno, errno == EMFILE ? "raise ulimit -n" : "");
  file_ = File(system_, descriptor, name(), kFullDiskAdvice);
}

void OutputFile::write(std::string_view bytes) {
  file_.write(bytes);
  written_ += bytes.size();
  if (is_replacing() && written_ - written_back_ >= File::kWriteBackBytes) write_back();
}

void OutputFile::write_back() {
  file_.start_writing_back(std::exchange(written_back_, written_), written_);
}

bool OutputFile::restart() {
  if (written_ == 0) return true;
  if (!is_replacing() || ftruncate(file_.descriptor(), 0) != 0 ||
      lseek(file_.descriptor(), 0, SEEK_SET) != 0) {
    return false;
  }
  written_ = written_back_ = 0;
  return true;
}

void OutputFile::set_aside() {
  if (!is_replacing()) return finish();
  write_back();
  if (!hidden_) {
    // The kernel gives out the lowest free number, so a high one means that many are open.
    if (static_cast<uint64_t>(file_.descriptor()) < allowed_descriptors() / 4) return;
    if (!link_as(hidden_.emplace(target_.path()).c_str())) throw_io_error(name(), "create", errno);
  }
  // A sync now would wait for the journal once for each file. So `finish` opens the file again.
  access(hidden_->c_str(), R_OK) == 0 ? file_.close() : finish();
}

std::string OutputFile::ticket() {
  if (!is_replacing()) throw UsageError(name() + " is not a regular file, which a cluster needs");
  if (!hidden_ && !link_as(hidden_.emplace(target_.path()).c_str()))
    throw_io_error(name(), "create", errno);
  if (file_.is_open()) file_.close();
  return hidden_->c_str();
}

void OutputFile::finish() {
  if (state_ != State::writing) return;
  if (is_replacing() && hidden_ && !file_.is_open()) {
    const int descriptor = retrying([&] { return system_.open(hidden_->c_str(), O_RDONLY, 0); });
    if (descriptor < 0) throw_io_error(name(), "sync", errno);
    file_ = File(system_, descriptor, name(), kFullDiskAdvice);
  }
  if (is_replacing()) file_.sync();
  // A file without a name must stay open until it has one.
  if (!is_replacing() || hidden_) file_.close();
  state_ = State::finished;
}

void OutputFile::sync_name(std::set<std::string>& done) {
  const fs::path folder = target_.path().parent_path();
  if (is_replacing() && done.insert(folder).second) sync_folder(system_, folder);
}

bool OutputFile::link_as(const char* path) {
  return retrying([&] { return system_.link(file_.descriptor(), path); }) == 0;
}

bool OutputFile::move_to_target(const HiddenName& from, unsigned flags) {
  return retrying([&] { return system_.rename(from.c_str(), target_.path().c_str(), flags); }) == 0;
}

/// Keeps the old file under a hidden name on a file system without RENAME_EXCHANGE, such as NFS. It
/// tries a hard link first, and renames the file if that fails.
void OutputFile::back_up_target() {
  const char* const backup = backup_.emplace(target_.path()).c_str();
  const File old(system_, retrying([&] { return system_.open(target_.path().c_str(), O_PATH, 0); }),
                 name());
  if ((old.is_open() && retrying([&] { return system_.link(old.descriptor(), backup); }) == 0) ||
      retrying([&] { return system_.rename(target_.path().c_str(), backup, 0); }) == 0) {
    state_ = State::replaced;
    return;
  }
  if (errno != ENOENT) throw_io_error(name(), "replace", errno);
  backup_.reset();
}

void OutputFile::publish() {
  if (!is_replacing()) return;
  if (!hidden_) {
    if (link_as(target_.path().c_str())) {
      state_ = State::created;
      return;
    }
    if (errno != EEXIST) throw_io_error(name(), "create", errno);
    // Linux cannot link over an existing file, so the new file needs a hidden name for a moment.
    if (!link_as(hidden_.emplace(target_.path()).c_str())) {
      throw_io_error(name(), "replace", errno);
    }
  }
  // An exchange would move a folder away, with all that is in it.
  if (const auto target = FileStatus::of(target_.path()); target && S_ISDIR(target->mode)) {
    throw_io_error(name(), "replace", EISDIR);
  }
  // An exchange keeps the old file under the hidden name, in case a later step fails.
  if (move_to_target(*hidden_, RENAME_EXCHANGE)) {
    state_ = State::exchanged;
    return;
  }
  if (errno != EINVAL && errno != ENOSYS && errno != ENOENT) {
    throw_io_error(name(), "replace", errno);
  }
  back_up_target();
  if (!move_to_target(*hidden_, 0)) throw_io_error(name(), "replace", errno);
  if (!backup_) state_ = State::created;
}

void OutputFile::withdraw() noexcept {
  if (state_ == State::created) unlink(target_.path().c_str());
  // If the old file cannot be restored, leave it under its hidden name, and do not remove it.
  std::optional<HiddenName>& old = state_ == State::exchanged ? hidden_ : backup_;
  if (state_ >= State::exchanged && old && !move_to_target(*old, 0)) {
    old->keep();
  }
  confirm();
}

void OutputFile::confirm() noexcept {
  hidden_.reset();
  backup_.reset();
}

}  // namespace ladle
