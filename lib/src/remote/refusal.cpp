#include "remote/refusal.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <filesystem>

#include "ladle/ladle.hpp"
#include "storage/byte_source.hpp"

namespace ladle::remote {
namespace {

/// Returns the text of that element in S3's error body. Returns an empty string if the element is
/// missing, or if its text is not a plain word.
std::string word_in(std::string_view body, std::string_view element) {
  std::string word;
  RE2::PartialMatch(re2::StringPiece(body.data(), body.size()),
                    fmt::format("<{0}>([\\w.-]{{1,64}})</{0}>", element), &word);
  return word;
}

/// Returns advice for a name that may have been meant as a folder or a pattern.
std::string hint_for(const Address& address) {
  const std::string& name = address.name;
  if (!address.is_s3()) {
    const bool means_many = name.ends_with('/') || name.find('*') != std::string::npos;
    return means_many ? "; HTTP has no folders or patterns, so use --files-from" : "";
  }
  if (name.find_first_of("?[{") != std::string::npos) return "; only * and ** make a pattern";
  if (name.ends_with('/')) return "; is the endpoint that of an S3 store?";
  return std::filesystem::path(name).has_extension() ? "" : "; the name of a folder ends with /";
}

[[noreturn]] void refuse(const Address& address, std::string_view reason, std::errc code) {
  throw IoError(fmt::format("{}: cannot {}: {}", address.name, address.action, reason),
                std::make_error_code(code));
}

}  // namespace

std::string describe(const ReplyHead& head, std::string_view body) {
  const std::string code = word_in(body, "Code");
  return fmt::format("HTTP {}{}{}", head.status, code.empty() ? "" : " ", code);
}

bool is_in_other_region(const Address& address, const ReplyHead& head) {
  return address.is_s3() && (head.status == 301 || head.status == 400) &&
         !head.bucket_region.empty() && head.bucket_region != address.credentials->region;
}

void throw_refused(const Address& address, const ReplyHead& head, std::string_view body) {
  if (head.status == 412) throw_changed(address.name);
  const std::string status = describe(head, body);
  const std::string code = word_in(body, "Code");
  const std::string& own_region = address.credentials->region;
  const std::string region =
      is_in_other_region(address, head) ? printable(head.bucket_region) : word_in(body, "Region");
  if (address.is_s3() && !region.empty() && region != own_region) {
    refuse(address,
           fmt::format("its bucket is in {0}, not in {1}; set AWS_REGION={0}", region, own_region),
           std::errc::io_error);
  }
  if (code == "NoSuchUpload") {
    refuse(address, "its upload has been aborted (" + status + ")",
           std::errc::no_such_file_or_directory);
  }
  if (head.status == 404 || head.status == 410) {
    const char* const reason = !address.is_s3()         ? "there is no such file"
                               : code == "NoSuchBucket" ? "there is no such bucket"
                                                        : "there is no such object";
    refuse(
        address,
        fmt::format("{} ({}){}", reason, status, code == "NoSuchBucket" ? "" : hint_for(address)),
        std::errc::no_such_file_or_directory);
  }
  if (head.status == 401 || head.status == 403 || code == "ExpiredToken") {
    const std::string_view advice = code == "ExpiredToken" ? "renew the credentials"
                                    : code == "RequestTimeTooSkewed"
                                        ? "set this machine's clock"
                                        : std::string_view(address.credentials->advice);
    refuse(address,
           fmt::format("access is denied ({}); {}", status, advice) +
               (address.is_s3() ? "" : hint_for(address)),
           std::errc::permission_denied);
  }
  refuse(address, "the server answers " + status, std::errc::io_error);
}

bool is_transient(const ReplyHead& head, std::string_view body) {
  // S3 gives these with status 400, for a body that was damaged or delayed on its way.
  return head.is_retryable() ||
         is_among(word_in(body, "Code"),
                  "BadDigest IncompleteBody RequestTimeout XAmzContentSHA256Mismatch");
}

bool is_transient(CURLcode result) {
  switch (result) {
    case CURLE_COULDNT_RESOLVE_PROXY:
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_CONNECT:
    case CURLE_OPERATION_TIMEDOUT:
    case CURLE_SSL_CONNECT_ERROR:
    case CURLE_SEND_ERROR:
    case CURLE_SEND_FAIL_REWIND:
    case CURLE_RECV_ERROR:
    case CURLE_GOT_NOTHING:
    case CURLE_PARTIAL_FILE:
      return true;
    default:
      return false;
  }
}

std::error_code error_code_of(CURLcode result) {
  if (result == CURLE_OPERATION_TIMEDOUT) return std::make_error_code(std::errc::timed_out);
  if (result == CURLE_COULDNT_CONNECT) return std::make_error_code(std::errc::connection_refused);
  return std::make_error_code(std::errc::io_error);
}

void throw_failed(const Address& address, CURLcode result, std::string_view detail) {
  if (result == CURLE_SSL_CACERT_BADFILE) {
    refuse(address,
           "the file of certificate authorities is missing or damaged: " +
               printable(address.credentials->ca_bundle),
           std::errc::io_error);
  }
  if (result == CURLE_PEER_FAILED_VERIFICATION) {
    refuse(address,
           fmt::format("the server's certificate cannot be verified ({}); if its authority is a "
                       "private one, name that in {}",
                       printable(detail), address.is_s3() ? "AWS_CA_BUNDLE" : "CURL_CA_BUNDLE"),
           std::errc::io_error);
  }
  refuse(address, curl().easy_strerror(result), std::errc::io_error);
}

}  // namespace ladle::remote
