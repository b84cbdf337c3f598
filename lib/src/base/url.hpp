#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// An input's location is a path or a URL. A URL's query and user information may be secrets, so a
// location must be turned into text only with the functions of this header.

namespace ladle {

/// Returns the scheme in lower case, such as "https" for "https://…". It is empty for a path.
std::string scheme_of(std::string_view location);

/// Returns a string that is equal for all spellings of one URL.
std::string identity_of_url(const std::filesystem::path& url);

/// Repairs a URL that has spaces around it, or from which a path library has dropped a slash.
/// Returns an empty string if `location` is not a URL at all.
std::string mended_url(std::string_view location);

/// Returns a printable name for messages, without a URL's user, query and fragment.
std::string name_of_location(const std::filesystem::path& location);

/// Returns a path from which to take the location's suffix and folders. An http or https URL loses
/// its user, query and fragment, and its escapes are decoded.
std::filesystem::path plain_path_of(const std::filesystem::path& location);

/// Appends `suffix` to the file name in `location`. A URL's query stays at the end.
std::filesystem::path with_suffix(const std::filesystem::path& location, std::string_view suffix);

/// Removes the secrets of every URL in `message`, even of a URL that lacks its scheme.
std::string without_secrets(std::string_view message);

/// Escapes every byte except letters, digits, "-._~" and the bytes of `kept`.
std::string percent_encoded(std::string_view text, std::string_view kept = "");
/// Decodes escapes, so that "a%2Fb" becomes "a/b".
std::string percent_decoded(std::string_view text);

}  // namespace ladle
