#include "storage/remote/remote_stream.hpp"

#include "storage/once_source.hpp"
#include "storage/remote/whole_transfer.hpp"

namespace ladle::remote {
namespace {

Pending<WholeTransfer> start_whole(std::shared_ptr<Address> address, Session& session) {
  Client& client = session.client();
  return client.start<WholeTransfer>(std::move(address), [&client] { client.wake(); });
}

class Download : public ByteStream {
 public:
  Download(Pending<WholeTransfer> transfer, const Context& context)
      : transfer_(std::move(transfer)), context_(context) {}

  size_t read(std::span<char> out) override { return transfer_->read(out, context_); }
  void interrupt() override { transfer_->abandon(); }
  std::vector<std::string> content_codings() override { return transfer_->codings(context_); }

 private:
  Pending<WholeTransfer> transfer_;
  const Context& context_;
};

/// Counts the bytes that it reads in `offset`, and as a scan.
class InputDownload final : public Download {
 public:
  InputDownload(Pending<WholeTransfer> transfer, Context& context, std::atomic<uint64_t>& offset)
      : Download(std::move(transfer), context), meter_(context.ledger().scan), offset_(offset) {}

  size_t read(std::span<char> out) override {
    const size_t count = Download::read(out);
    meter_.record_sequel(offset_, count);
    offset_ += count;
    return count;
  }

 private:
  Meter& meter_;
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
        return std::make_unique<InputDownload>(start_whole(address, session), context, offset);
      });
}

std::unique_ptr<ByteStream> download(std::shared_ptr<Address> address, Session& session,
                                     const Context& context) {
  return std::make_unique<Download>(start_whole(std::move(address), session), context);
}

}  // namespace ladle::remote
