#include "remote/reply.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "base/text.hpp"

namespace ladle::remote {
namespace {

/// Consumes the number at the start of `text`, and the string `end` that must follow it.
std::optional<uint64_t> take_number(std::string_view& text, std::string_view end) {
  uint64_t number = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  text.remove_prefix(static_cast<size_t>(stop - text.data()));
  if (error != std::errc() || number > INT64_MAX || !text.starts_with(end)) return std::nullopt;
  text.remove_prefix(end.size());
  return number;
}

std::string_view suffix_of_type(std::string_view content_type) {
  const std::string type = lower_case(trimmed(content_type.substr(0, content_type.find(';'))));
  if (is_among(type, "text/csv application/csv")) return ".csv";
  if (type == "text/tab-separated-values") return ".tsv";
  return is_among(type, "application/jsonl application/x-ndjson") ? ".jsonl" : "";
}

/// Whether a word in Content-Encoding stands for no real encoding. Uploaders put all sorts of words
/// into that header, and stores return them unchanged.
bool changes_no_bytes(std::string_view coding) {
  constexpr std::array kCharsetFamilies = {"utf", "iso-", "iso8859", "windows-", "cp1", "latin"};
  return coding.empty() ||
         is_among(coding,
                  "identity none null aws-chunked chunked binary 7bit 8bit ascii us-ascii") ||
         coding.find_first_of("/=") != std::string_view::npos ||  // Parts of a Content-Type.
         std::ranges::any_of(kCharsetFamilies,
                             [&](const char* family) { return coding.starts_with(family); });
}

void add_codings(std::string_view list, std::vector<std::string>& codings) {
  for (const std::string& word : split_at(',', lower_case(list))) {
    if (!changes_no_bytes(trimmed(word))) codings.emplace_back(trimmed(word));
  }
}

/// Removes the "W/" of a weak ETag, since a server that compresses a reply makes its ETag weak.
std::string_view opaque_part_of(std::string_view etag) {
  return etag.substr(etag.starts_with("W/") ? 2 : 0);
}

}  // namespace

std::optional<ContentRange> ContentRange::parse(std::string_view text) {
  constexpr std::string_view kUnit = "bytes ";
  if (lower_case(text.substr(0, kUnit.size())) != kUnit) return std::nullopt;
  text.remove_prefix(kUnit.size());
  const std::optional<uint64_t> first = take_number(text, "-");
  const std::optional<uint64_t> last = take_number(text, "/");
  const std::optional<uint64_t> whole = take_number(text, "");
  if (!first || !last || !whole || !text.empty() || *first > *last || *last >= *whole) {
    return std::nullopt;
  }
  return ContentRange{{*first, *last + 1 - *first}, *whole};
}

bool Validators::is_confirmed_by(const Validators& later) const {
  if (opaque_part_of(etag) != opaque_part_of(later.etag) && !etag.empty()) return false;
  // Mirrors of one object may differ in their dates.
  return has_strong_etag() || modified.empty() || modified == later.modified;
}

void ReplyHead::add_line(std::string_view line) {
  if (line.starts_with("HTTP/")) {
    *this = {};
    line = trimmed(line.substr(std::min(line.find(' '), line.size())));
    status = take_number(line, "").value_or(0);
    return;
  }
  const size_t colon = line.find(':');
  if (colon == std::string_view::npos) return;
  const std::string name = lower_case(line.substr(0, colon));
  std::string_view value = trimmed(line.substr(colon + 1));
  // Ignore a value with a line end, since some values are sent back to the server in headers.
  if (value.find_first_of("\r\n") != std::string_view::npos) return;
  if (name == "etag") validators.etag = value;
  if (name == "last-modified") validators.modified = value;
  if (name == "content-range") range = value;
  if (name == "content-type") suffix = suffix_of_type(value);
  if (name == "location") location = value;
  if (name == "x-amz-bucket-region") bucket_region = value;
  if (name == kUploadMarkHeader) upload_mark = value;
  if (name == "content-encoding") add_codings(value, codings);
  if (name == "transfer-encoding") transfer_coding += lower_case(value);
  if (name == "content-length") length = take_number(value, "");
}

bool ReplyHead::is_redirect() const {
  const bool moves = (status >= 301 && status <= 303) || status == 307 || status == 308;
  return moves && !location.empty();
}

bool ReplyHead::is_retryable() const {
  return status == 408 || status == 429 || (status >= 500 && status != 501 && status != 505);
}

}  // namespace ladle::remote
