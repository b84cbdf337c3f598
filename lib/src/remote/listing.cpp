#include "remote/listing.hpp"

#include <algorithm>
#include <functional>
#include <memory>
#include <new>
#include <utility>

#include "base/url.hpp"
#include "remote/xml.hpp"

namespace ladle::remote {

std::optional<ListingPage> ListingPage::parse(std::string_view xml) {
  ListingPage page;
  bool is_listing = false;
  bool is_truncated = false;
  bool is_escaped = false;
  const bool is_xml = visit_xml(xml, [&](std::string_view path, std::string text) {
    if (path == "/ListBucketResult") is_listing = true;
    if (path == "/ListBucketResult/IsTruncated") is_truncated = text == "true";
    if (path == "/ListBucketResult/EncodingType") is_escaped = text == "url";
    if (path == "/ListBucketResult/NextContinuationToken") page.continuation = text;
    if (path == "/ListBucketResult/Contents/Key") page.keys.push_back(std::move(text));
  });
  if (!is_xml || !is_listing || (is_truncated && page.continuation.empty())) return std::nullopt;
  if (!is_truncated) page.continuation.clear();
  if (!is_escaped) return page;
  for (std::string& key : page.keys) {
    std::ranges::replace(key, '+', ' ');  // A '+' is a space, as in an HTML form.
    key = percent_decoded(key);
  }
  return page;
}

}  // namespace ladle::remote
