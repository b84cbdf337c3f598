#include "remote/object_list.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <set>

#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"
#include "remote/listing.hpp"
#include "remote/remote_stream.hpp"

namespace ladle {
namespace {

using remote::ListingPage;
using remote::S3Name;

constexpr size_t kLongestListingPage = 8 * kMiB;  // A thousand keys of a kilobyte, escaped.
constexpr size_t kMostListingPages = 10'000;
/// S3 gives empty pages where many objects have been deleted.
constexpr size_t kMostPagesWithoutNews = 1'000;

/// The regex accepts a key that matches the pattern, or that lies in a folder that matches it.
std::string regex_of_pattern(std::string_view pattern) {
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

/// Returns nothing if the reply is not a listing.
std::optional<ListingPage> get_page(const S3Name& prefix, std::string_view continuation,
                                    const InputOptions& options, Context& context) {
  remote::Session& session = remote::Session::of(options, context);
  const std::string name = name_of_location(prefix.location());
  const std::unique_ptr<PeekStream> reply =
      remote::download(session.s3().listing(prefix, continuation), session, context);
  const std::string_view xml = reply->peek(kLongestListingPage + 1);
  if (xml.size() > kLongestListingPage) throw InputError(name + ": the server's reply is too long");
  return ListingPage::parse(xml);
}

/// Visits the keys that begin with `prefix.key`. `location` is the name for messages.
void for_each_key(const S3Name& prefix, const std::filesystem::path& location,
                  const InputOptions& options, Context& context,
                  const std::function<void(const std::string&)>& visit) {
  const auto refuse = [&](const std::string& reason) {
    return InputError(name_of_location(location) + ": " + reason);
  };

  std::set<size_t> hashes_of_continuations;
  std::string continuation;
  std::string last_key;
  size_t pages_without_news = 0;
  do {
    const bool is_new =
        hashes_of_continuations.insert(std::hash<std::string>()(continuation)).second;
    if (hashes_of_continuations.size() > kMostListingPages) {
      throw refuse(fmt::format("its listing is over the limit of {} pages; name a smaller folder",
                               with_commas(kMostListingPages)));
    }
    const auto page = is_new ? get_page(prefix, continuation, options, context) : std::nullopt;
    if (!page) throw refuse("the server's listing is not one of S3's; check AWS_ENDPOINT_URL");
    const bool has_news = !page->keys.empty() && page->keys.back() != last_key;
    if (has_news) last_key = page->keys.back();
    pages_without_news = has_news ? 0 : pages_without_news + 1;
    if (pages_without_news > kMostPagesWithoutNews) {
      throw refuse(fmt::format("its listing does not end: {} pages in a row have no new key",
                               with_commas(kMostPagesWithoutNews)));
    }
    for (const std::string& key : page->keys) {
      if (key.starts_with(prefix.key)) visit(key);
    }
    continuation = page->continuation;
    context.progress("opening", 0, 0);
  } while (!continuation.empty());
}

}  // namespace

bool needs_listing(const std::filesystem::path& location) {
  const std::string key = S3Name::parse(location.native()).key;
  return key.empty() || key.ends_with('/') || key.find('*') != std::string::npos;
}

void list_objects(const std::filesystem::path& location, const InputOptions& options,
                  Context& context, const FolderVisitor& visitor) {
  const S3Name pattern = S3Name::parse(location.native());
  const S3Name prefix{pattern.bucket, pattern.key.substr(0, pattern.key.find('*'))};
  const RE2 matcher(regex_of_pattern(pattern.key), RE2::Latin1);
  const size_t folder_size = prefix.location().rfind('/') + 1;
  bool is_empty = true;
  for_each_key(prefix, location, options, context, [&](const std::string& key) {
    if (key.ends_with('/')) return;  // It only marks a folder.
    visitor.visit(
        {S3Name{pattern.bucket, key}.location(), folder_size, RE2::FullMatch(key, matcher)});
    is_empty = false;
  });
  if (is_empty)
    throw InputError(name_of_location(location) + ": the bucket has nothing under this name");
}

std::vector<std::string> objects_with_prefix(const std::string& location, Context& context) {
  const S3Name prefix = S3Name::parse(location);
  std::vector<std::string> objects;
  for_each_key(prefix, location, context.store_options(), context, [&](const std::string& key) {
    objects.push_back(S3Name{prefix.bucket, key}.location());
  });
  return objects;
}

std::vector<std::string> first_keys_under(const std::string& location, const InputOptions& options,
                                          Context& context) {
  const S3Name prefix = S3Name::parse(location);
  std::vector<std::string> keys =
      get_page(prefix, "", options, context).value_or(ListingPage()).keys;
  std::erase_if(keys, [&](const std::string& key) { return !key.starts_with(prefix.key); });
  return keys;
}

}  // namespace ladle
