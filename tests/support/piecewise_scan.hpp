#pragma once

#include <algorithm>
#include <functional>

#include "formats/registry.hpp"
#include "ladle/error.hpp"
#include "scan/record_map.hpp"
#include "support/model_parsers.hpp"

namespace ladle::test {

/// Runs a scanner over `text` in stretches of the given lengths, and cuts out what it marks.
inline Parsed scan_in_stretches(const Layout& layout, const std::string& text,
                                const std::function<size_t()>& next_length) {
  const auto scanner = layout.make_scanner();
  const std::string padded = text + std::string(64, '"');
  RecordMap map;
  map.prepare(padded.size(), *scanner);
  InputEnd end;
  for (size_t from = 0, to = 0; from < text.size(); from = to) {
    to = std::min(text.size(), from + next_length());
    scanner->scan(padded.data(), from, to, end.state, map.marks());
    // It gets no more than it asks for, so that asking for too little shows.
    size_t known = to;
    while (known < text.size() && scanner->needs_lookahead({text.data(), known}, to)) ++known;
    scanner->settle_cut_lines({text.data(), known}, to, end.state, map.marks());
  }
  if (end.state.fault != nullptr) return std::nullopt;
  std::vector<std::string> records;
  for (size_t at = 0; (at = find_bit(map.marks().starts, at, text.size())) < text.size(); ++at) {
    records.push_back(text.substr(at, map.next_break(at + 1, text.size()) - at));
  }
  end.last_byte = text.back();
  try {
    scanner->finish(end);
  } catch (const InputError&) {
    return std::nullopt;
  }
  return records;
}

}  // namespace ladle::test
