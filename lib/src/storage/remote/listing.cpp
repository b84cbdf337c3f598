#include "storage/remote/listing.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <memory>
#include <new>
#include <set>

#include "base/url.hpp"
#include "ladle/error.hpp"
#include "storage/remote/remote_stream.hpp"

namespace ladle::remote {
namespace {

constexpr size_t kLongestPage = 8 * kMiB;  // A thousand keys of a kilobyte, escaped.

/// The text of each element without children, under its path, such as "/ListBucketResult/Name".
class XmlLeaves {
 public:
  using Visit = std::function<void(std::string_view path, std::string text)>;

  /// False if it is malformed.
  static bool visit(std::string_view xml, const Visit& visit) {
    const std::unique_ptr<XML_ParserStruct, decltype(expat().ParserFree)> parser(
        expat().ParserCreate(nullptr), expat().ParserFree);
    if (!parser) throw std::bad_alloc();
    XmlLeaves leaves(visit);
    expat().SetUserData(parser.get(), &leaves);
    expat().SetElementHandler(parser.get(), on_start, on_end);
    expat().SetCharacterDataHandler(parser.get(), on_text);
    return expat().Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), 1) ==
           XML_STATUS_OK;
  }

 private:
  explicit XmlLeaves(const Visit& visit) : visit_(visit) {}

  static void on_start(void* leaves, const char* name, const char** /*attributes*/) noexcept {
    XmlLeaves& self = *static_cast<XmlLeaves*>(leaves);
    self.path_.append("/").append(name);
    self.text_.clear();
  }

  static void on_text(void* leaves, const char* text, int size) noexcept {
    static_cast<XmlLeaves*>(leaves)->text_.append(text, static_cast<size_t>(size));
  }

  static void on_end(void* leaves, const char* /*name*/) noexcept {
    XmlLeaves& self = *static_cast<XmlLeaves*>(leaves);
    self.visit_(self.path_, std::exchange(self.text_, {}));
    self.path_.resize(self.path_.rfind('/'));
  }

  const Visit& visit_;
  std::string path_;
  std::string text_;
};

/// What follows a match must be nothing, or the rest of a key in that folder.
std::string regex_of(std::string_view pattern) {
  std::string regex = "(?s)";
  const bool names_folders = pattern.empty() || pattern.ends_with('/');
  while (!pattern.empty()) {
    size_t size = 1;
    if (pattern.starts_with("**/")) {
      regex += "(?:.*/)?";
      size = 3;
    } else if (pattern.starts_with("**")) {
      regex += ".*";
      size = 2;
    } else {
      regex += pattern.front() == '*' ? "[^/]*" : RE2::QuoteMeta({pattern.data(), 1});
    }
    pattern.remove_prefix(size);
  }
  return regex + (names_folders ? ".*" : "(?:/.*)?");
}

}  // namespace

std::optional<ListingPage> ListingPage::parse(std::string_view xml) {
  ListingPage page;
  bool is_listing = false;
  bool is_truncated = false;
  bool is_escaped = false;
  const bool is_xml = XmlLeaves::visit(xml, [&](std::string_view path, std::string text) {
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
    std::ranges::replace(key, '+', ' ');  // As in a form.
    key = percent_decoded(key);
  }
  return page;
}

bool needs_listing(const std::filesystem::path& location) {
  if (scheme_of(location.native()) != "s3") return false;
  const std::string key = S3Name::parse(location.native()).key;
  return key.empty() || key.ends_with('/') || key.find('*') != std::string::npos;
}

std::vector<ListedObject> list_objects(const std::filesystem::path& location,
                                       const InputOptions& options, Context& context) {
  Session& session = context.remote_session(options);
  const S3Name pattern = S3Name::parse(location.native());
  const S3Name prefix{pattern.bucket, pattern.key.substr(0, pattern.key.find('*'))};
  const RE2 matcher(regex_of(pattern.key), RE2::Latin1);
  const size_t fixed_size = prefix.location().rfind('/') + 1;

  std::vector<ListedObject> objects;
  std::set<std::string> continuations = {""};
  std::string continuation;
  do {
    const std::optional<ListingPage> page = ListingPage::parse(
        download(session.s3().listing(prefix, continuation), kLongestPage, session, context));
    continuation = page ? page->continuation : "";
    if (!page || (!continuation.empty() && !continuations.insert(continuation).second)) {
      throw InputError(name_of_location(location) +
                       ": the server's listing is not one of S3's; check AWS_ENDPOINT_URL");
    }
    for (const std::string& key : page->keys) {
      // One that ends with a slash only marks a folder.
      if (key.ends_with('/') || !key.starts_with(prefix.key)) continue;
      objects.push_back(
          {S3Name{pattern.bucket, key}.location(), RE2::FullMatch(key, matcher), fixed_size});
    }
    context.progress("opening", 0, 0);
  } while (!continuation.empty());

  // Not all stores list in order, or each key once.
  std::ranges::sort(objects, {}, &ListedObject::location);
  const auto is_same = [](const auto& a, const auto& b) { return a.location == b.location; };
  objects.erase(std::unique(objects.begin(), objects.end(), is_same), objects.end());
  return objects;
}

std::vector<std::string> first_keys_under(const std::string& location, const InputOptions& options,
                                          Context& context) {
  Session& session = context.remote_session(options);
  const S3Name prefix = S3Name::parse(location);
  const std::string reply =
      download(session.s3().listing(prefix, ""), kLongestPage, session, context);
  std::vector<std::string> keys = ListingPage::parse(reply).value_or(ListingPage()).keys;
  std::erase_if(keys, [&](const std::string& key) { return !key.starts_with(prefix.key); });
  return keys;
}

}  // namespace ladle::remote
