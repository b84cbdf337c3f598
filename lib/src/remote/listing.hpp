#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ladle::remote {

/// One reply to ListObjectsV2.
struct ListingPage {
  std::vector<std::string> keys;
  /// Empty on the last page.
  std::string continuation;

  /// Returns nothing unless `xml` is a complete, well-formed listing.
  static std::optional<ListingPage> parse(std::string_view xml);
};

}  // namespace ladle::remote
