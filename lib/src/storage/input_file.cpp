#include "storage/input_file.hpp"

#include <fmt/core.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <cerrno>
#include <set>
#include <utility>

#include "base/buffer.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

/// Files in /proc and /sys call themselves regular, but their sizes mean nothing.
bool has_true_size(const File& file) {
  struct statfs status {};
  return fstatfs(file.descriptor(), &status) != 0 ||
         (status.f_type != PROC_SUPER_MAGIC && status.f_type != SYSFS_MAGIC);
}

}  // namespace

InputFile::InputFile(std::filesystem::path path, Context& context) : context_(&context) {
  if (path.empty()) throw UsageError("an input's name is empty");
  if (path != "-") path_ = std::move(path);
  name_ = has_path() ? printable(path_.native()) : "standard input";
  const auto status = has_path() ? FileStatus::of(path_) : FileStatus::of(STDIN_FILENO);
  if (!status) throw_io_error(name_, "open", errno);
  status_ = *status;
  if (S_ISDIR(status_.mode)) throw_io_error(name_, "read", EISDIR, "name the files in it");
  if (status_.is_regular() || S_ISBLK(status_.mode)) take_version();
}

InputFile::InputFile(File scratch, std::string name, Context& context)
    : context_(&context), name_(std::move(name)), scratch_(std::move(scratch)) {
  take_version();
}

File InputFile::open_descriptor() const {
  if (has_path()) return File::open_to_read(context_->system(), path_, S_ISFIFO(status_.mode));
  const int descriptor = scratch_.is_open() ? scratch_.descriptor() : STDIN_FILENO;
  return File::duplicate(context_->system(), descriptor, name_);
}

void InputFile::take_version() {
  const File file = open_descriptor();
  status_ = file.status();
  // Standard input that is already part read continues from there, as a pipe would.
  can_seek_ = has_true_size(file) && lseek(file.descriptor(), 0, SEEK_CUR) == 0;
  if (!can_seek_) return;
  version_ = {status_.size, status_.modified_ns};
  if (S_ISBLK(status_.mode)) {
    version_.size =
        static_cast<uint64_t>(std::max<off_t>(lseek(file.descriptor(), 0, SEEK_END), 0));
  }
  file.advise(File::Access::random);
  version_.fingerprint = fingerprint(file);
}

File InputFile::open(File::Access access, bool direct) const {
  File file = open_descriptor();
  file.advise(access);
  check_unchanged(file);
  // The flag would outlive this process on an inherited descriptor.
  if (direct && !scratch_.is_open() && !(has_path() && file.try_direct())) {
    context_->note_about(name_, "direct I/O is not possible here; reading through the page cache");
  }
  return file;
}

std::unique_ptr<ByteStream> InputFile::open_stream(File::Access access, bool direct,
                                                   Meter& meter) const {
  if (can_seek_) return std::make_unique<FileStream>(open(access, direct), version_.size, meter);
  return std::make_unique<PipeStream>(open_descriptor(), *context_, *piped_bytes_);
}

void InputFile::pin(const FileVersion& version) {
  if (!can_seek_) throw_changed("was replaced");
  if (version_.size == version.size && version_.fingerprint != version.fingerprint) {
    throw_changed("was rewritten");
  }
  version_ = version;
  check_unchanged();
}

void InputFile::check_unchanged() const {
  if (can_seek_) check_unchanged(open_descriptor());
}

void InputFile::check_unchanged(const File& file) const {
  if (!status_.is_regular() || !can_seek_) return;
  const FileStatus now = file.status();
  if (!now.is_same_file(status_)) throw_changed("was replaced");
  if (now.size < version_.size) throw_changed("shrank");
  if (now.size == version_.size ? now.modified_ns != version_.modified_ns
                                : fingerprint(file) != version_.fingerprint) {
    throw_changed("was rewritten");
  }
}

void InputFile::throw_changed(std::string_view change) const {
  throw InputError(fmt::format("{}: it {} while it was read; run again", name_, change));
}

uint64_t InputFile::fingerprint(const File& file) const {
  const uint64_t size = version_.size;
  if (size == 0) return 0;
  const Buffer page(kPageSize);
  uint64_t hash = 0;
  for (const uint64_t offset :
       std::set<uint64_t>{0, round_down(size / 2, kPageSize), round_down(size - 1, kPageSize)}) {
    const size_t count = std::min<uint64_t>(kPageSize, size - offset);
    file.read({offset, page.data(), kPageSize, count}, context_->ledger().head);
    hash = XXH3_64bits_withSeed(page.data(), count, hash);
  }
  return hash;
}

}  // namespace ladle
