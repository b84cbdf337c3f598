#include "storage/output_file.hpp"

#include <fcntl.h>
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
    : system_(system),
      target_(path, like != nullptr ? OutputTarget::Protection::ignore
                                    : OutputTarget::Protection::respect) {
  const std::optional<FileStatus>& existing = target_.existing();
  if (!is_replacing()) {
    const int append = existing && existing->is_regular() ? O_APPEND : 0;
    const int descriptor =
        retrying([&] { return system.open(path.c_str(), O_WRONLY | append, 0); });
    if (descriptor < 0) throw_io_error(name(), "write", errno);
    file_ = File(system, descriptor, name(), kFullDiskAdvice);
    return;
  }
  create_temporary(like != nullptr || existing ? 0600 : 0666);
  if (like != nullptr) {
    copy_access(file_, *like, like->mode & 0666);
  } else if (existing) {
    copy_access(file_, *existing, existing->mode & 0777);
  }
}

OutputFile::OutputFile(FileSystem& system, int descriptor)
    : system_(system), target_(descriptor), file_(File::duplicate(system, descriptor, name())) {}

OutputFile::OutputFile(FileSystem& system, const fs::path& path, const Finished& contents)
    : system_(system), target_(path), state_(State::finished) {
  if (!is_replacing()) throw UsageError(name() + " is not a regular file");
  hidden_.emplace(HiddenName::Existing{contents.path});
  if (const auto& existing = target_.existing()) {
    copy_access(File::open_to_read(system, contents.path), *existing, existing->mode & 0777);
  }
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
  return retrying([&] { return system_.rename(from.c_str(), target_.path().c_str(), flags); }) == 0;
}

/// Where there is no exchange, as on NFS, the old file gets a second name; failing that, it moves.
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

void OutputFile::publish(bool may_withdraw) {
  if (!is_replacing()) return;
  if (!hidden_) {
    if (link_as(target_.path().c_str())) {
      state_ = State::created;
      return;
    }
    if (errno != EEXIST) throw_io_error(name(), "create", errno);
    // Linux cannot link over a file, so the new one needs another name for a moment.
    if (!link_as(hidden_.emplace(target_.path()).c_str())) {
      throw_io_error(name(), "replace", errno);
    }
  }
  // An exchange keeps the old file under the hidden name, in case a later output fails.
  if (may_withdraw) {
    if (move_to_target(*hidden_, RENAME_EXCHANGE)) {
      state_ = State::exchanged;
      return;
    }
    if (errno != EINVAL && errno != ENOSYS && errno != ENOENT)
      throw_io_error(name(), "replace", errno);
    back_up_target();
  }
  if (!move_to_target(*hidden_, 0)) throw_io_error(name(), "replace", errno);
  if (!backup_) state_ = target_.existing() ? State::replaced : State::created;
}

void OutputFile::withdraw() noexcept {
  if (state_ == State::created) unlink(target_.path().c_str());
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
