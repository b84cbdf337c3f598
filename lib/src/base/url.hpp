#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// An input's location is a path or a URL. The query and the user of a URL may be secrets, so a
// location becomes text only through this header.

namespace ladle {

/// "https", in lower case, for "https://…"; empty for a path.
std::string scheme_of(std::string_view location);

/// The URL that was meant, if spaces surround it or a library for paths has dropped a slash. Empty
/// if it is no URL at all.
std::string mended_url(std::string_view location);

/// For messages: printable, and without a URL's user, query and fragment.
std::string name_of_location(const std::filesystem::path& location);

/// For its suffix and its folders: without those parts too, and with a URL's escapes decoded.
std::filesystem::path plain_path_of(const std::filesystem::path& location);

/// The location of the file whose name is that one's and `suffix`. A query stays at the end.
std::filesystem::path with_suffix(const std::filesystem::path& location, std::string_view suffix);

/// A message without the secrets of any URL in it, even one that lacks its scheme.
std::string without_secrets(std::string_view message);

/// Escapes all but letters, digits, "-._~" and the bytes of `kept`.
std::string percent_encoded(std::string_view text, std::string_view kept = "");
/// "a%2Fb" is "a/b".
std::string percent_decoded(std::string_view text);

}  // namespace ladle
