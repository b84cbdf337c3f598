#include "remote/s3_call.hpp"

#include <fmt/format.h>

#include <array>
#include <vector>

#include "base/buffer.hpp"
#include "ladle/error.hpp"
#include "remote/libraries.hpp"
#include "remote/refusal.hpp"
#include "remote/xml.hpp"

namespace ladle::remote {
namespace {

std::vector<unsigned char> digest_of(const RequestBody& body, const EVP_MD* algorithm) {
  const std::unique_ptr<EVP_MD_CTX, decltype(crypto().EVP_MD_CTX_free)> state(
      crypto().EVP_MD_CTX_new(), crypto().EVP_MD_CTX_free);
  bool is_good = state && crypto().EVP_DigestInit_ex(state.get(), algorithm, nullptr) == 1;
  const Buffer buffer(64 * kKiB);
  for (uint64_t done = 0; is_good && done < body.size; done += buffer.size()) {
    const std::span piece(buffer.data(), std::min<uint64_t>(buffer.size(), body.size - done));
    body.read(done, piece);
    is_good = crypto().EVP_DigestUpdate(state.get(), piece.data(), piece.size()) == 1;
  }
  std::vector<unsigned char> digest(EVP_MAX_MD_SIZE);
  unsigned size = 0;
  if (!is_good || crypto().EVP_DigestFinal_ex(state.get(), digest.data(), &size) != 1)
    throw Error("libcrypto cannot compute the checksum of an upload");
  digest.resize(size);
  return digest;
}

/// Content-MD5 is the one checksum that all S3 stores know.
std::string content_md5_of(const RequestBody& body) {
  const std::vector<unsigned char> digest = digest_of(body, crypto().EVP_md5());
  std::array<unsigned char, 32> base64{};
  const int size =
      crypto().EVP_EncodeBlock(base64.data(), digest.data(), static_cast<int>(digest.size()));
  return {base64.begin(), base64.begin() + size};
}

class CallTransfer final : public Transfer {
 public:
  CallTransfer(S3Call call, std::string content_md5)
      : Transfer(std::move(call.address), std::move(call.request), std::move(call.body)),
        result_(call.result),
        content_md5_(std::move(content_md5)) {}

  /// Call it after `wait`.
  S3Reply take_reply() { return std::move(reply_); }

 private:
  void add_request_headers(std::vector<std::string>& headers) override {
    headers.emplace_back("Expect:");  // Otherwise libcurl waits a round trip before a large body.
    if (!content_md5_.empty()) headers.push_back("Content-MD5: " + content_md5_);
  }

  bool accept(const ReplyHead& head) override {
    reply_ = {head, "", was_sent_again()};
    return true;
  }

  bool take(std::string_view bytes) override {
    constexpr size_t kLongestReply = 8 * kMiB;
    reply_.body += bytes;
    if (reply_.body.size() > kLongestReply)
      throw InputError(address().name + ": the server's reply is too long");
    return true;
  }

  void check_whole() override {
    if (result_.empty()) return;
    // The spaces that kept the connection alive may precede the XML declaration.
    reply_.body.erase(0, reply_.body.find('<'));
    std::string root;
    const bool is_xml = visit_xml(
        reply_.body, [&](std::string_view path, const std::string& /*text*/) { root = path; });
    if (is_xml && root.substr(1) == result_) return;
    throw TransientFault(root == "/Error" ? describe(reply_.head, reply_.body)
                                          : "the reply is not one of S3's");
  }

  uint64_t secured_bytes() const override { return 0; }

  std::string_view result_;
  std::string content_md5_;
  S3Reply reply_;
};

}  // namespace

std::string S3Reply::text_at(std::string_view path) const {
  std::string found;
  visit_xml(body, [&](std::string_view own, std::string text) {
    if (own == path) found = std::move(text);
  });
  return found;
}

RequestBody body_of(std::string_view bytes) {
  return {bytes.size(), [bytes](uint64_t offset, std::span<char> out) {
            bytes.copy(out.data(), out.size(), offset);
          }};
}

S3Reply call_s3(Client& client, S3Call call, const std::function<void()>& check_in) {
  std::string content_md5;
  if (call.body.size > 0) {
    content_md5 = content_md5_of(call.body);
    // TLS already keeps the body from being replaced, so a second hash would only cost time.
    call.request.body_hash =
        call.address->url.is_secure
            ? "UNSIGNED-PAYLOAD"
            : fmt::format("{:02x}", fmt::join(digest_of(call.body, crypto().EVP_sha256()), ""));
  }
  const auto transfer = client.start<CallTransfer>(std::move(call), std::move(content_md5));
  transfer->wait(check_in);
  return transfer->take_reply();
}

}  // namespace ladle::remote
