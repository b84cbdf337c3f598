#pragma once

#include <string>
#include <string_view>

#include "ladle/error.hpp"

namespace ladle {

/// Throws UsageError if both options are given.
inline void refuse_both(bool first, std::string_view first_name, bool second,
                        std::string_view second_name, std::string_view reason) {
  if (!first || !second) return;
  std::string message(first_name);
  throw UsageError(
      message.append(" and ").append(second_name).append(" cannot combine: ").append(reason));
}

/// Like `refuse_both`, for a caller that knows that the first option is given.
inline void refuse_with(std::string_view first_name, bool second, std::string_view second_name,
                        std::string_view reason) {
  refuse_both(true, first_name, second, second_name, reason);
}

}  // namespace ladle
