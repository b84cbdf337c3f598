#include "remote/listing.hpp"

#include <algorithm>
#include <functional>
#include <memory>
#include <new>
#include <utility>

#include "base/url.hpp"
#include "remote/libraries.hpp"

namespace ladle::remote {
namespace {

/// Visits the text of each XML element without children, along with the element's path, such as
/// "/ListBucketResult/Name".
class XmlLeaves {
 public:
  using Visit = std::function<void(std::string_view path, std::string text)>;

  /// Returns false if the XML is malformed.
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
    std::ranges::replace(key, '+', ' ');  // A '+' is a space, as in an HTML form.
    key = percent_decoded(key);
  }
  return page;
}

}  // namespace ladle::remote
