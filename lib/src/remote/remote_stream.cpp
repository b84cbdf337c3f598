#include "remote/remote_stream.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "codecs/decoding_chain.hpp"
#include "remote/whole_transfer.hpp"
#include "storage/once_source.hpp"

namespace ladle::remote {
namespace {

class Download final : public ByteStream {
 public:
  Download(Pending<WholeTransfer> transfer, std::string name, Context& context,
           std::atomic<uint64_t>* offset)
      : transfer_(std::move(transfer)),
        name_(std::move(name)),
        context_(context),
        offset_(offset) {}

  size_t read(std::span<char> out) override {
    const size_t count = transfer_->read(out, context_);
    if (offset_ != nullptr)
      context_.ledger().scan.record_sequel(name_, offset_->fetch_add(count), count);
    return count;
  }

  void interrupt() override { transfer_->abandon(); }

 private:
  Pending<WholeTransfer> transfer_;
  std::string name_;
  Context& context_;
  std::atomic<uint64_t>* offset_;
};

/// Returns null if the body is not compressed. Throws InputError for an unsupported coding.
const Codec* codec_of(const std::vector<std::string>& codings, const std::string& name) {
  if (codings.empty()) return nullptr;
  // Each decoder needs a window. The budget has room for only one beside the file's own decoder.
  if (codings.size() > 1) {
    throw InputError(name + ": its Content-Encoding has several compressions; download it first");
  }
  const std::string& coding = codings.front();
  if (!is_among(coding, "gzip x-gzip zstd")) {
    throw InputError(fmt::format(
        "{}: its Content-Encoding is {}, but ladle removes only gzip and zstd; download it first",
        name, quote(coding)));
  }
  return coding == "zstd" ? &kZstd : &kGzip;
}

}  // namespace

std::unique_ptr<PeekStream> download(const std::shared_ptr<Address>& address, Session& session,
                                     Context& context, std::atomic<uint64_t>* offset) {
  Client& client = session.client();
  Pending<WholeTransfer> transfer = client.start<WholeTransfer>(
      address, [&client] { client.wake(); }, session.record_end());
  const Codec* const codec = codec_of(transfer->codings(context), address->name);
  auto body = std::make_unique<Download>(std::move(transfer), address->name, context, offset);
  return decode(std::make_unique<PeekStream>(std::move(body)),
                {.name = address->name, .codec = codec}, context);
}

std::unique_ptr<ByteSource> stream_source(const std::filesystem::path& location,
                                          const std::shared_ptr<Address>& address,
                                          Session& session) {
  return once_source(address->name, location,
                     [address, &session](std::atomic<uint64_t>& offset, Context& context) {
                       return download(address, session, context, &offset);
                     });
}

}  // namespace ladle::remote
