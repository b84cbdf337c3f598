#include "storage/remote/remote_stream.hpp"

#include <array>
#include <cerrno>

#include "ladle/error.hpp"
#include "storage/local/local_source.hpp"
#include "storage/remote/whole_transfer.hpp"

namespace ladle::remote {
namespace {

Pending<WholeTransfer> start_whole(std::shared_ptr<Address> address, Session& session) {
  Client& client = session.client();
  return client.start<WholeTransfer>(std::move(address), [&client] { client.wake(); });
}

class Download final : public ByteStream {
 public:
  /// Counts the bytes that it reads in `offset`.
  Download(Pending<WholeTransfer> transfer, Context& context, std::atomic<uint64_t>& offset)
      : transfer_(std::move(transfer)), context_(context), offset_(offset) {}

  size_t read(std::span<char> out) override {
    const size_t count = transfer_->read(out, context_);
    context_.ledger().scan.record_sequel(offset_, count);
    offset_ += count;
    return count;
  }

  void interrupt() override { transfer_->abandon(); }

  /// A slow network is no pause in the data, by which a head could be judged early.
  bool is_ready(std::chrono::milliseconds /*within*/) override { return true; }

 private:
  Pending<WholeTransfer> transfer_;
  Context& context_;
  std::atomic<uint64_t>& offset_;
};

class RemoteStream final : public ByteSource {
 public:
  RemoteStream(const std::filesystem::path& location, std::shared_ptr<Address> address,
               Session& session, Context& context)
      : ByteSource(address->name, location),
        address_(std::move(address)),
        session_(session),
        context_(context) {}

  bool can_seek() const override { return false; }
  SourceVersion version() const override { return {bytes_read_}; }
  ReadCosts costs() const override { return kCachedDiskCosts; }

  std::unique_ptr<RangeReader> open_ranges(Access /*access*/, Reads /*reads*/) const override {
    throw_io_error(name(), "seek", ESPIPE);
  }

  std::unique_ptr<ByteStream> open_stream(Access /*access*/, Meter& /*meter*/) override {
    return std::make_unique<Download>(start_whole(address_, session_), context_, bytes_read_);
  }

  void check_unchanged() const override {}
  void pin(const SourceVersion& /*version*/) override { throw_changed("was replaced"); }

 private:
  std::shared_ptr<Address> address_;
  Session& session_;
  Context& context_;
  std::atomic<uint64_t> bytes_read_ = 0;
};

}  // namespace

std::unique_ptr<ByteSource> stream_source(const std::filesystem::path& location,
                                          std::shared_ptr<Address> address, Session& session,
                                          Context& context) {
  return std::make_unique<RemoteStream>(location, std::move(address), session, context);
}

std::string download(std::shared_ptr<Address> address, size_t most_bytes, Session& session,
                     const Context& context) {
  const std::string name = address->name;
  const Pending<WholeTransfer> transfer = start_whole(std::move(address), session);
  std::string body;
  std::array<char, 16 * kKiB> some{};
  while (const size_t count = transfer->read(some, context)) {
    body.append(some.data(), count);
    if (body.size() > most_bytes) throw InputError(name + ": the server's reply is too long");
  }
  return body;
}

}  // namespace ladle::remote
