#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"

namespace ladle::remote {

/// A Content-Range header: the part of an object that a reply holds, and the object's size.
struct ContentRange {
  Extent part;
  uint64_t whole = 0;

  /// Parses a text such as "bytes 0-99/1000". Returns nothing if the text is malformed, or does not
  /// give the object's size.
  static std::optional<ContentRange> parse(std::string_view text);
};

/// The ETag and Last-Modified headers, as the server sent them. They identify a version of an
/// object. Either may be empty.
struct Validators {
  std::string etag;
  std::string modified;

  bool has_strong_etag() const { return etag.starts_with('"'); }
  bool is_empty() const { return etag.empty() && modified.empty(); }
  /// Whether `later` identifies the same version. It is also true if these validators are empty.
  bool is_confirmed_by(const Validators& later) const;
};

constexpr std::string_view kUploadMarkHeader = "x-amz-meta-ladle-upload";

/// The parts of a reply's status line and headers that ladle needs.
struct ReplyHead {
  uint64_t status = 0;
  Validators validators;
  std::optional<uint64_t> length;
  /// In lower case. It is usually "chunked" or empty.
  std::string transfer_coding;
  std::string range;
  /// The compressions that Content-Encoding names, in lower case and in the order of application.
  std::vector<std::string> codings;
  /// The file suffix that corresponds to the Content-Type, if the type is a table or JSON Lines.
  std::string_view suffix;
  std::string location;
  std::string bucket_region;
  /// The metadata with which ladle marks the objects that it uploads.
  std::string upload_mark;

  /// Parses one line of a reply's head. A status line resets all fields.
  void add_line(std::string_view line);

  bool is_success() const { return status == 200 || status == 204 || status == 206; }
  bool is_redirect() const;
  /// Whether the same request may succeed later.
  bool is_retryable() const;
};

}  // namespace ladle::remote
