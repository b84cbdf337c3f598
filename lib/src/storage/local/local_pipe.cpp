#include <fcntl.h>
#include <poll.h>

#include <atomic>
#include <cerrno>
#include <utility>

#include "storage/local/local_source.hpp"

namespace ladle {
namespace {

class PipeStream final : public ByteStream {
 public:
  /// Counts the bytes that it reads in `offset`.
  PipeStream(File file, Context& context, std::atomic<uint64_t>& offset)
      : file_(std::move(file)), context_(context), offset_(offset) {
    // At the default 64 KiB, writer and reader spend their time waking each other.
    fcntl(file_.descriptor(), F_SETPIPE_SZ, static_cast<int>(kMiB));
  }

  size_t read(std::span<char> out) override {
    while (!ended_) {
      wait_for_data();
      const ssize_t got = file_.system().read(file_.descriptor(), out.data(), out.size());
      if (got > 0) {
        const auto size = static_cast<size_t>(got);
        context_.ledger().scan.record_sequel(offset_, size);
        offset_ += size;
        return size;
      }
      ended_ = got == 0;  // Remembered, since a terminal would wait for a second end.
      if (got < 0 && errno != EINTR && errno != EAGAIN) throw_io_error(file_.name(), "read", errno);
    }
    return 0;
  }

  void interrupt() override { interrupted_ = true; }

  bool is_ready(std::chrono::milliseconds within) override {
    pollfd readable{file_.descriptor(), POLLIN, 0};
    return ended_ || ::poll(&readable, 1, static_cast<int>(within.count())) > 0;
  }

 private:
  void wait_for_data() {
    while (!interrupted_) {
      if (is_ready(std::chrono::milliseconds(50))) return;
      context_.progress("reading", offset_, 0);
    }
    throw_io_error(file_.name(), "read", ECANCELED);
  }

  File file_;
  Context& context_;
  std::atomic<uint64_t>& offset_;
  bool ended_ = false;
  std::atomic<bool> interrupted_ = false;
};

/// A pipe, a terminal or anything else that is read once, until it says that it has ended.
class LocalPipe final : public ByteSource {
 public:
  LocalPipe(std::string name, std::filesystem::path location, std::function<File()> open,
            Context& context)
      : ByteSource(std::move(name), std::move(location)),
        open_(std::move(open)),
        context_(context) {}

  bool can_seek() const override { return false; }
  SourceVersion version() const override { return {bytes_read_}; }
  ReadCosts costs() const override { return kCachedDiskCosts; }

  std::unique_ptr<RangeReader> open_ranges(Access /*access*/, Reads /*reads*/) const override {
    throw_io_error(name(), "seek", ESPIPE);
  }

  /// Even its head counts as a scan, since it will not be read again.
  std::unique_ptr<ByteStream> open_stream(Access /*access*/, Meter& /*meter*/) override {
    return std::make_unique<PipeStream>(open_(), context_, bytes_read_);
  }

  void check_unchanged() const override {}
  void pin(const SourceVersion& /*version*/) override { throw_changed("was replaced"); }

 private:
  std::function<File()> open_;
  Context& context_;
  std::atomic<uint64_t> bytes_read_ = 0;
};

}  // namespace

std::unique_ptr<ByteSource> pipe_source(std::string name, std::filesystem::path location,
                                        std::function<File()> open, Context& context) {
  return std::make_unique<LocalPipe>(std::move(name), std::move(location), std::move(open),
                                     context);
}

}  // namespace ladle
