#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <vector>
#include "base/units.hpp"

namespace ladle::remote {

/// The part of an object that a reply says it holds.
struct ContentRange {
  Extent part;
  uint64_t whole = 0;

  /// "bytes 0-99/1000". Empty if it is malformed, or does not give the object's size.
  static std::optional<ContentRange> parse(std::string_view text);
};

/// What tells one state of an object from another, as its server spells it. Either may be empty.
struct Validators {
  std::string etag;
  std::string modified;

  bool has_strong_etag() const { return etag.starts_with('"'); }
  bool is_empty() const { return etag.empty() && modified.empty(); }
  /// Whether `later` is known to be of the same state, or nothing was known of this one.
  bool is_confirmed_by(const Validators& later) const;
};

/// What ladle needs of a reply's status line and headers.
struct ReplyHead {
  uint64_t status = 0;
  Validators validators;
  std::optional<uint64_t> length;
  /// In lower case. Mostly "chunked" or empty.
  std::string transfer_coding;
  std::string range;
  /// The compressions that Content-Encoding names, in lower case and in the order of their use.
  std::vector<std::string> codings;
  /// The suffix of a file of that Content-Type, if it names a table or JSON Lines.
  std::string_view suffix;
  std::string location;
  std::string bucket_region;

  /// Takes any line of a head. A status line begins it anew.
  void add_line(std::string_view line);

  bool is_success() const { return status == 200 || status == 206; }
  bool is_redirect() const;
  /// Whether the same request may succeed later.
  bool asks_for_patience() const;
};

}  // namespace ladle::remote
