#include "storage/remote/remote_stream.hpp"

#include <array>

#include "ladle/error.hpp"
#include "storage/once_source.hpp"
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

 private:
  Pending<WholeTransfer> transfer_;
  Context& context_;
  std::atomic<uint64_t>& offset_;
};

}  // namespace

std::unique_ptr<ByteSource> stream_source(const std::filesystem::path& location,
                                          std::shared_ptr<Address> address, Session& session,
                                          Context& context) {
  std::string name = address->name;
  return once_source(
      std::move(name), location,
      [address = std::move(address), &session, &context](std::atomic<uint64_t>& offset) {
        return std::make_unique<Download>(start_whole(address, session), context, offset);
      });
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
