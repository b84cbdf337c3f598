#pragma once

#include <filesystem>
#include <string>

#include "storage/byte_stream.hpp"

namespace ladle {

/// What tells one state of a file from another without reading it all.
struct FileVersion {
  uint64_t size = 0;
  uint64_t modified_ns = 0;
  /// A hash of the first, the middle and the last page.
  uint64_t fingerprint = 0;
};

/// An input as it was when first opened. It holds no descriptor between uses, so there can be more
/// inputs than descriptors. What is appended later is ignored; any other change is an error.
class InputFile {
 public:
  /// "-" is standard input. A pipe is not opened yet.
  InputFile(std::filesystem::path path, Context& context);

  /// Stands for the contents of a scratch file.
  InputFile(File scratch, std::string name, Context& context);

  const std::filesystem::path& path() const { return path_; }
  const std::string& name() const { return name_; }
  const FileStatus& status() const { return status_; }
  /// False for standard input and for scratch files.
  bool has_path() const { return !path_.empty(); }

  bool is_scratch() const { return scratch_.is_open(); }

  /// Whether it has a size and can be read at any offset.
  bool can_seek() const { return can_seek_; }
  const FileVersion& version() const { return version_; }

  /// Its size; for a pipe, the bytes read so far.
  uint64_t bytes() const { return can_seek_ ? version_.size : piped_bytes_->load(); }

  /// All its bytes, in order. A pipe's count as a scan, whatever `meter` is.
  std::unique_ptr<ByteStream> open_stream(File::Access access, bool direct, Meter& meter) const;

  /// Opens a file that can seek. With `direct`, the page cache is bypassed if the file system
  /// allows.
  File open(File::Access access, bool direct = false) const;

  /// Goes back to a version that another process saw. Throws InputError unless it has only grown.
  void pin(const FileVersion& version);
  void check_unchanged(const File& file) const;
  void check_unchanged() const;
  /// Throws InputError. `change` is a verb in the past tense.
  [[noreturn]] void throw_changed(std::string_view change = "changed") const;

 private:
  File open_descriptor() const;
  void take_version();
  uint64_t fingerprint(const File& file) const;

  Context* context_;
  std::filesystem::path path_;
  std::string name_;
  File scratch_;
  FileStatus status_;
  bool can_seek_ = false;
  FileVersion version_;
  std::unique_ptr<std::atomic<uint64_t>> piped_bytes_ = std::make_unique<std::atomic<uint64_t>>(0);
};

}  // namespace ladle
