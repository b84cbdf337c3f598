#include <fmt/core.h>

#include "base/text.hpp"
#include "base/url.hpp"
#include "fuzz/targets.hpp"
#include "ladle/ladle.hpp"
#include "remote/aws_file.hpp"
#include "remote/listing.hpp"
#include "remote/reply.hpp"

namespace ladle::fuzz {
namespace {

bool is_one_line(std::string_view text) {
  return text.find('\n') == std::string_view::npos;
}

void reply_head(std::string_view input) {
  remote::ReplyHead head;
  for (const std::string& line : split_at('\n', input)) head.add_line(line);
  require((head.validators.etag + head.validators.modified).find('\r') == std::string::npos,
          "a validator would break a request");
  if (const auto range = remote::ContentRange::parse(head.range)) {
    require(range->part.size > 0 && range->part.end() <= range->whole, "a range is outside");
  }
}

void urls(std::string_view input) {
  require(percent_decoded(percent_encoded(input)) == input, "escapes do not read back");
  const std::string url = fmt::format("https://host/file?{}", input);
  require(name_of_location(url) == "https://host/file", "a name has a query");
  require(plain_path_of(url) == "https://host/file", "a path has a query");
  require(with_suffix(url, ".x") == fmt::format("https://host/file.x?{}", input),
          "a suffix is not before the query");
  const std::string word(input.substr(0, input.find_first_of(" '")));
  const std::string told = without_secrets(fmt::format("host/file?a=1&b={}&sig=SECRET", word));
  require(told == "host/file?...", "a message has a query");
  require(without_secrets(input).size() <= 2 * input.size(), "a message has grown much");
  const std::string name = name_of_location(std::string(input));
  require(is_one_line(name), "a name has a line end");
}

}  // namespace

void remote_text(std::string_view input) {
  reply_head(input);
  urls(input);
  const remote::AwsFile file = remote::AwsFile::parse(input);
  for (const auto& [title, settings] : file.sections) {
    require(file.find(title) != nullptr, "a section is not found by its title");
    for (const auto& [name, value] : settings) {
      require(trimmed(value) == value, "a setting has more than its value");
    }
  }
  const bool has_profile = file.find("profile", "a b") != nullptr;
  require(!has_profile || input.find("profile") != std::string_view::npos, "a profile is made up");
  if (const auto page = remote::ListingPage::parse(input)) {
    require(page->keys.size() <= input.size(), "a listing has more keys than bytes");
  }
}

}  // namespace ladle::fuzz
