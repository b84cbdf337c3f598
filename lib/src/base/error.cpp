#include "ladle/error.hpp"

#include "base/url.hpp"

namespace ladle {

// A URL may have been given to any option, so every message is checked for secrets.
Error::Error(const std::string& message) : std::runtime_error(without_secrets(message)) {}

}  // namespace ladle
