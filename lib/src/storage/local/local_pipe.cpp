#include <fcntl.h>
#include <poll.h>

#include <atomic>
#include <cerrno>
#include <utility>

#include "storage/local/local_source.hpp"

#include "storage/once_source.hpp"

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
        context_.ledger().scan.record_sequel(file_.name(), offset_, size);
        offset_ += size;
        return size;
      }
      ended_ = got == 0;  // Remember the end, since a terminal would wait for a second EOF.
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

}  // namespace

std::unique_ptr<ByteSource> pipe_source(std::string name, std::filesystem::path location,
                                        std::function<File()> open) {
  return once_source(std::move(name), std::move(location),
                     [open = std::move(open)](std::atomic<uint64_t>& offset, Context& context) {
                       return std::make_unique<PipeStream>(open(), context, offset);
                     });
}

}  // namespace ladle
