#pragma once

#include <memory>
#include <string>

#include "storage/byte_sink.hpp"
#include "storage/context.hpp"
#include "storage/store.hpp"

namespace ladle::cluster {

/// The folder through which the steps of a job pass data, on a shared file system or in an object
/// store. Each file gets a new random name, which only a step that has succeeded passes on. So a
/// step may be killed, or run twice, without harm.
struct Scratch {
  Location folder;

  Location location_of(const std::string& file) const { return folder.native() + "/" + file; }
  std::unique_ptr<ByteSource> open(const std::string& file, Context& context) const;
  /// Fills `out` with bytes of a file that `open` has returned.
  static void read(const ByteSource& file, uint64_t offset, std::span<char> out, Context& context);
};

/// Writes one scratch file, which is created with its first bytes.
class ScratchWriter {
 public:
  /// `siblings` is the number of writers that share one stage's buffer memory.
  ScratchWriter(const Scratch& scratch, Context& context, size_t siblings = 1);

  uint64_t size() const { return flushed_ + buffer_.size(); }

  void write(std::string_view bytes) {
    if (buffer_.size() + bytes.size() > buffer_bytes_) flush();
    buffer_ += bytes;
  }

  template <class Value>
  void write_value(const Value& value) {
    write({reinterpret_cast<const char*>(&value), sizeof value});
  }

  /// Returns the file's name, or an empty string if nothing was written.
  std::string finish();

 private:
  void flush();

  const Scratch& scratch_;
  Context& context_;
  size_t buffer_bytes_;
  std::string name_;
  std::unique_ptr<ByteSink> sink_;
  std::string buffer_;
  uint64_t flushed_ = 0;
};

/// Makes a job's scratch folder, and removes it in the end, whatever has become of the job.
class ScratchFolder {
 public:
  /// The folder gets a hidden name within `parent`.
  ScratchFolder(const Location& parent, Context& context);
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const Scratch& scratch() const { return scratch_; }

 private:
  Context& context_;
  Scratch scratch_;
};

}  // namespace ladle::cluster
