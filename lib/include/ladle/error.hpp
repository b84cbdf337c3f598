#pragma once

#include <stdexcept>
#include <string>
#include <system_error>

#include "ladle/export.hpp"

namespace ladle {

/// The base of ladle's exceptions. `what()` is one line, safe to print on a terminal, and without
/// the query or the password of any URL.
class LADLE_API Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message);

 protected:
  /// Selects the constructor for a message that contains no text from the caller, and so needs no
  /// escaping.
  struct Verbatim {};
  Error(Verbatim /*tag*/, const std::string& message) : std::runtime_error(message) {}
};

/// The call is wrong whatever the data: a bad value, or options that cannot combine.
class LADLE_API UsageError : public Error {
 public:
  using Error::Error;
};

/// An input or its index is malformed, or changed while it was read.
class LADLE_API InputError : public Error {
 public:
  using Error::Error;
};

/// The operating system refused an operation on a file.
class LADLE_API IoError : public Error {
 public:
  IoError(const std::string& message, std::error_code code) : Error(message), code_(code) {}

  std::error_code code() const noexcept { return code_; }

 private:
  std::error_code code_;
};

}  // namespace ladle
