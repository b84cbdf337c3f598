#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <utility>

#include "base/url.hpp"
#include "ladle/ladle.hpp"
#include "storage/local/local_source.hpp"
#include "storage/memory_source.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

class FileRanges final : public RangeReader {
 public:
  FileRanges(File file, IoBackend backend, const Resources& resources)
      : file_(std::move(file)), backend_(backend), resources_(resources) {}

  File& file() { return file_; }

  uint64_t size() const override { return file_.status().size; }
  size_t alignment() const override { return file_.is_direct() ? kPageSize : 1; }
  void expect(Access access) const override { file_.advise(access); }

  void read(const ReadRequest& request, Meter& meter) const override { file_.read(request, meter); }

  void read_all(std::span<const ReadRequest> requests, Meter& meter) const override {
    // A single read needs no ring. If it had to wait, io_uring would also hand it to another
    // thread.
    if (requests.size() == 1) return read(requests.front(), meter);
    resources_.batch_reader(backend_).read(file_, requests, meter);
  }

 private:
  File file_;
  IoBackend backend_;
  Resources resources_;
};

/// Opens the file at `path`, or standard input if the path is empty.
File open_named(const std::filesystem::path& path, const std::string& name, bool is_fifo,
                FileSystem& system) {
  return path.empty() ? File::duplicate(system, STDIN_FILENO, name)
                      : File::open_to_read(system, path, is_fifo);
}

/// Files in /proc and /sys claim to be regular, but their sizes mean nothing. A size of 0 also
/// means nothing if the file is generated as it is read, as in cgroups and some FUSE file systems.
bool has_true_size(const File& file, const FileStatus& status) {
  struct statfs disk {};
  if (fstatfs(file.descriptor(), &disk) == 0 &&
      (disk.f_type == PROC_SUPER_MAGIC || disk.f_type == SYSFS_MAGIC)) {
    return false;
  }
  if (status.size > 0 || !status.is_regular()) return true;
  char byte = 0;
  const auto read_byte = [&] {
    return static_cast<int>(file.system().pread(file.descriptor(), &byte, 1, 0, 0));
  };
  return retrying(read_byte) == 0;
}

/// Standard input that is already partly read counts as a pipe, and is read from its current
/// offset.
bool is_seekable(const File& file, const FileStatus& status) {
  return lseek(file.descriptor(), 0, SEEK_CUR) == 0 && has_true_size(file, status);
}

/// Up to this size, a file is read whole when it is opened, and read-ahead makes no difference.
constexpr uint64_t kSmallFileBytes = 16 * kKiB;

class LocalFile final : public ByteSource {
 public:
  /// The source does not keep `opened` open. `scratch` is open only if the source is a scratch
  /// file.
  LocalFile(std::string name, std::filesystem::path path, File opened, File scratch,
            const InputOptions& options, const Resources& resources)
      : ByteSource(std::move(name), std::move(path)),
        resources_(resources),
        scratch_(scratch.is_open() ? std::make_unique<File>(std::move(scratch)) : nullptr),
        status_(opened.status()),
        version_{status_.size, status_.modified_ns},
        backend_(options.io),
        is_direct_(options.direct && !scratch_) {
    if (S_ISBLK(status_.mode)) {
      const off_t end = lseek(opened.descriptor(), 0, SEEK_END);
      version_.size = static_cast<uint64_t>(std::max<off_t>(end, 0));
    }
    if (is_small() && !scratch_) {
      const auto bytes = std::make_shared<std::string>(version_.size, '\0');
      opened.read_at(0, *bytes, resources_.ledger().head);
      held_ = ranges_in_memory(bytes);
      version_.fingerprint = fingerprint(*held_);
      return;
    }
    opened.advise(Access::random);
    version_.fingerprint = fingerprint(FileRanges(std::move(opened), backend_, resources_));
  }

  const FileStatus* local_status() const override { return &status_; }
  bool can_seek() const override { return true; }
  SourceVersion stamp() const override { return version_; }

  ReadCosts costs() const override {
    ReadCosts costs = kCachedDiskCosts;
    if (is_direct_) {
      costs.uses_page_cache = false;
      costs.batch_bytes = kMiB;               // A device prefers larger reads.
      costs.counting_batch_bytes = 4 * kMiB;  // Huge pages are quicker to pin.
      costs.waiting_threads = 8;              // There is no read-ahead.
    }
    return costs;
  }

  std::unique_ptr<RangeReader> open_ranges(Access access, Reads reads,
                                           const Monitor& monitor) const override {
    auto ranges = std::make_unique<FileRanges>(reopen(), backend_, resources_);
    if (!is_small()) ranges->expect(access);
    check_unchanged(*ranges);
    if (is_direct_ && reads == Reads::whole_pages) bypass_cache(ranges->file(), monitor);
    return ranges;
  }

  std::unique_ptr<ByteStream> open_stream(Access access, Meter& meter, Context& context) override {
    if (!held_) return ByteSource::open_stream(access, meter, context);
    return stream_through(std::move(held_), size(), meter);
  }

  void check_unchanged() const override {
    // A small file was opened a moment ago, so its status is current without reopening, even on
    // NFS.
    const auto now = is_small() && !location().empty() ? FileStatus::of(location()) : std::nullopt;
    if (now && now->is_same_file(status_) && now->size == version_.size &&
        now->modified_ns == version_.modified_ns) {
      return;
    }
    FileRanges ranges(reopen(), backend_, resources_);
    check_unchanged(ranges);
  }

  void pin(const SourceVersion& version) override {
    if (version_.size == version.size && version_.fingerprint != version.fingerprint) {
      throw_changed("was rewritten");
    }
    if (version_.size != version.size) held_.reset();
    version_ = version;
    check_unchanged();
  }

 private:
  bool is_small() const { return version_.size <= kSmallFileBytes; }

  File reopen() const {
    return scratch_ ? File::duplicate(resources_.system(), scratch_->descriptor(), name())
                    : open_named(location(), name(), false, resources_.system());
  }

  void bypass_cache(File& file, const Monitor& monitor) const {
    // Not for standard input: on an inherited descriptor, the flag would outlive this process.
    if (!location().empty() && file.try_direct()) return;
    is_direct_ = false;
    monitor.note_about(name(), "direct I/O is not possible here; reading through the page cache");
  }

  void check_unchanged(FileRanges& ranges) const {
    if (!status_.is_regular()) return;
    const FileStatus now = ranges.file().status();
    if (!now.is_same_file(status_) && !is_renumbered(now, ranges)) throw_changed("was replaced");
    if (now.size < version_.size) throw_changed("shrank");
    const bool is_same = now.size == version_.size ? now.modified_ns == version_.modified_ns
                                                   : fingerprint(ranges) == version_.fingerprint;
    if (!is_same) throw_changed("was rewritten");
  }

  /// On FUSE, an untouched file can come back under another inode number.
  bool is_renumbered(const FileStatus& now, const RangeReader& ranges) const {
    return now.size == version_.size && now.modified_ns == version_.modified_ns &&
           fingerprint(ranges) == version_.fingerprint;
  }

  uint64_t fingerprint(const RangeReader& ranges) const {
    return fingerprint_of(ranges, version_.size, resources_.ledger().head);
  }

  Resources resources_;
  std::unique_ptr<File> scratch_;
  /// The bytes of a small file. They are kept for the stream of its head, which is opened next.
  std::unique_ptr<RangeReader> held_;
  FileStatus status_;
  SourceVersion version_;
  IoBackend backend_;
  mutable std::atomic<bool> is_direct_;  // Cleared if direct I/O proves impossible.
};

}  // namespace

std::unique_ptr<RangeReader> ranges_of(File file, IoBackend backend, const Resources& resources) {
  return std::make_unique<FileRanges>(std::move(file), backend, resources);
}

std::unique_ptr<ByteSource> scratch_source(File scratch, const InputOptions& options,
                                           std::string name, const Resources& resources) {
  File opened = File::duplicate(resources.system(), scratch.descriptor(), name);
  return std::make_unique<LocalFile>(std::move(name), "", std::move(opened), std::move(scratch),
                                     options, resources);
}

std::unique_ptr<ByteSource> open_local_source(const std::filesystem::path& location,
                                              const InputOptions& options, Context& context) {
  const std::filesystem::path path = location == "-" ? "" : location;
  const std::string name = path.empty() ? "standard input" : printable(path.native());
  const auto status = path.empty() ? FileStatus::of(STDIN_FILENO) : FileStatus::of(path);
  if (const std::string url = status ? "" : mended_url(path.native()); !url.empty()) {
    throw_io_error(name_of_location(url), "open", ENOENT,
                   !store_of(url).is_local()
                       ? "give a URL with both slashes, and no space or quote; in Python, as a str"
                       : "a URL begins with https, http or s3");
  }
  if (!status) {
    const int error = errno;
    const bool may_be_url = without_secrets(name) != name;
    throw_io_error(name, "open", error, may_be_url ? "a URL begins with https, http or s3" : "");
  }
  if (S_ISDIR(status->mode)) throw_io_error(name, "read", EISDIR, "name a file in it");

  const auto open = [path, name, is_fifo = S_ISFIFO(status->mode), &system = context.system()] {
    return open_named(path, name, is_fifo, system);
  };
  if (status->is_regular() || S_ISBLK(status->mode)) {
    if (File file = open(); is_seekable(file, *status)) {
      return std::make_unique<LocalFile>(name, path, std::move(file), File(), options, context);
    }
  }
  return pipe_source(name, path, open);
}

}  // namespace ladle
