#include "storage/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>

#include "ladle/ladle.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFullDiskAdvice = "free some space, or write elsewhere";
constexpr uint64_t kWriteBackBytes = 8 * kMiB;

/// Where writing to `path` leads, even through a link to a file that does not exist yet. Empty for
/// the likes of /dev/stdout, which stand for an open descriptor and not for a name.
fs::path resolve(const fs::path& path, const std::string& name) {
  constexpr int kMaxLinks = 40;
  std::error_code error;
  fs::path current = fs::absolute(path, error);
  for (int links = 0; !error; ++links) {
    const fs::path folder = fs::canonical(current.parent_path(), error);
    if (error) break;
    if (folder.native().starts_with("/proc/")) return {};
    current = folder / current.filename();
    std::error_code not_a_link;
    const fs::path destination = fs::read_symlink(current, not_a_link);
    if (not_a_link) return current;
    if (links == kMaxLinks) throw_io_error(name, "create", ELOOP);
    current = folder / destination;
  }
  throw_io_error(name, "create", error.value());
}

class SignalsDeferred {
 public:
  SignalsDeferred() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  SignalsDeferred(const SignalsDeferred&) = delete;
  SignalsDeferred& operator=(const SignalsDeferred&) = delete;
  ~SignalsDeferred() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

/// Permissions for a group are dropped if the file cannot be given to that group.
void copy_access(const File& file, const FileStatus& model, mode_t mode) {
  const int descriptor = file.descriptor();
  if (fchown(descriptor, model.owner, model.group) != 0 &&
      fchown(descriptor, static_cast<uid_t>(-1), model.group) != 0) {
    mode &= ~mode_t{S_IRWXG};
  }
  fchmod(descriptor, mode);  // File systems without permissions refuse this, harmlessly.
}

}  // namespace

OutputFile::OutputFile(FileSystem& system, const fs::path& path, const FileStatus* like)
    : system_(system), name_(printable(path.native())), existing_(FileStatus::of(path)) {
  if (path.empty()) throw UsageError("an output's name is empty");
  if (!existing_ || existing_->is_regular()) target_ = resolve(path, name_);
  if (!is_replacing()) {
    const int append = existing_ && existing_->is_regular() ? O_APPEND : 0;
    const int descriptor =
        retrying([&] { return system.open(path.c_str(), O_WRONLY | append, 0); });
    if (descriptor < 0) throw_io_error(name_, "write", errno);
    file_ = File(system, descriptor, name_, kFullDiskAdvice);
    return;
  }
  // A rename would get past a write-protected file; the shell's > would not.
  if (existing_ && like == nullptr && faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0) {
    throw_io_error(name_, "write", errno);
  }
  create_temporary(like != nullptr || existing_ ? 0600 : 0666);
  if (like != nullptr) {
    copy_access(file_, *like, like->mode & 0666);
  } else if (existing_) {
    copy_access(file_, *existing_, existing_->mode & 0777);
  }
}

OutputFile::OutputFile(FileSystem& system, int descriptor)
    : system_(system),
      name_(descriptor == STDOUT_FILENO ? "standard output"
                                        : fmt::format("descriptor {}", descriptor)),
      file_(File::duplicate(system, descriptor, name_)),
      existing_(file_.status()) {}

void OutputFile::create_temporary(mode_t mode) {
  const bool can_link = access("/proc/self/fd", X_OK) == 0;
  const auto open = [&](const char* path, int flags) {
    return retrying([&] { return system_.open(path, flags | O_WRONLY, mode); });
  };
  int descriptor = can_link ? open(target_.parent_path().c_str(), O_TMPFILE) : -1;
  if (!can_link || (descriptor < 0 && (errno == EOPNOTSUPP || errno == EISDIR))) {
    descriptor = open(hidden_.emplace(target_).c_str(), O_CREAT | O_EXCL);
  }
  if (descriptor < 0)
    throw_io_error(name_, "create", errno, errno == EMFILE ? "raise ulimit -n" : "");
  file_ = File(system_, descriptor, name_, kFullDiskAdvice);
}

bool OutputFile::overwrites(const FileStatus& file) const {
  return existing_ && existing_->is_regular() && existing_->is_same_file(file);
}

bool OutputFile::has_same_target(const OutputFile& other) const {
  // Two descriptors on one file are the caller's own doing, as with 2>&1.
  if (!is_replacing() && !other.is_replacing()) return false;
  return (is_replacing() && target_ == other.target_) ||
         (other.existing_ && overwrites(*other.existing_));
}

void OutputFile::write(std::string_view bytes) {
  file_.write(bytes);
  written_ += bytes.size();
  // Writing back as we go leaves the final sync little to wait for.
  if (is_replacing() && written_ - written_back_ >= kWriteBackBytes) {
    sync_file_range(file_.descriptor(), static_cast<off_t>(written_back_),
                    static_cast<off_t>(written_ - written_back_), SYNC_FILE_RANGE_WRITE);
    written_back_ = written_;
  }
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

void OutputFile::finish() {
  if (state_ != State::writing) return;
  if (is_replacing()) file_.sync();
  // A file without a name must stay open until it has one.
  if (!is_replacing() || hidden_) file_.close();
  state_ = State::finished;
}

void OutputFile::commit(std::span<OutputFile* const> files) {
  for (OutputFile* file : files) file->finish();
  const SignalsDeferred deferred;
  try {
    for (OutputFile* file : files) file->publish(file != files.back());
  } catch (...) {
    for (OutputFile* file : files) file->withdraw();
    throw;
  }
  for (OutputFile* file : files) file->drop_hidden_names();
}

bool OutputFile::link_as(const char* path) {
  return retrying([&] { return system_.link(file_.descriptor(), path); }) == 0;
}

bool OutputFile::move_to_target(const HiddenName& from, unsigned flags) {
  return retrying([&] { return system_.rename(from.c_str(), target_.c_str(), flags); }) == 0;
}

/// Where there is no exchange, as on NFS, the old file gets a second name; failing that, it moves.
void OutputFile::back_up_target() {
  const char* const backup = backup_.emplace(target_).c_str();
  const File old(system_, retrying([&] { return system_.open(target_.c_str(), O_PATH, 0); }),
                 name_);
  if ((old.is_open() && retrying([&] { return system_.link(old.descriptor(), backup); }) == 0) ||
      retrying([&] { return system_.rename(target_.c_str(), backup, 0); }) == 0) {
    state_ = State::replaced;
    return;
  }
  if (errno != ENOENT) throw_io_error(name_, "replace", errno);
  backup_.reset();
}

void OutputFile::publish(bool may_withdraw) {
  if (!is_replacing()) return;
  if (!hidden_) {
    if (link_as(target_.c_str())) {
      state_ = State::created;
      return;
    }
    if (errno != EEXIST) throw_io_error(name_, "create", errno);
    // Linux cannot link over a file, so the new one needs another name for a moment.
    if (!link_as(hidden_.emplace(target_).c_str())) {
      throw_io_error(name_, "replace", errno);
    }
  }
  // An exchange keeps the old file under the hidden name, in case a later output fails.
  if (may_withdraw) {
    if (move_to_target(*hidden_, RENAME_EXCHANGE)) {
      state_ = State::exchanged;
      return;
    }
    if (errno != EINVAL && errno != ENOSYS && errno != ENOENT)
      throw_io_error(name_, "replace", errno);
    back_up_target();
  }
  if (!move_to_target(*hidden_, 0)) throw_io_error(name_, "replace", errno);
  if (!backup_) state_ = existing_ ? State::replaced : State::created;
}

void OutputFile::withdraw() noexcept {
  if (state_ == State::created) unlink(target_.c_str());
  // If the old file cannot go back, it is better left under the hidden name than removed.
  std::optional<HiddenName>& old = state_ == State::exchanged ? hidden_ : backup_;
  if (state_ >= State::exchanged && old && !move_to_target(*old, 0)) {
    old->keep();
  }
  drop_hidden_names();
}

void OutputFile::drop_hidden_names() noexcept {
  hidden_.reset();
  backup_.reset();
}

}  // namespace ladle
