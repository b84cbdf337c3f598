#pragma once

#include <memory>

#include "formats/scanner.hpp"

namespace ladle {

/// A record is an '@' line, sequence lines up to a '+' line, and then as many quality lines as make
/// up the sequence's length, at least one. Only that length tells a quality line that starts with
/// '@' from the next record. Empty lines between records belong to none. If the layout is
/// interleaved, a record is two such reads.
std::unique_ptr<Scanner> make_fastq_scanner(const Layout& layout);

constexpr const char* kOutOfStep =
    "is no pair, since the names of its reads differ; pair them up by name, or take single reads "
    "with --allow parted-mates and without --interleaved";

/// That scanner's phases. The state's two lengths are those of the sequence and of the qualities.
enum FastqPhase : uint32_t {
  kBetweenReads,
  kInName,
  kAtSequenceLine,
  kInSequence,
  kInPlusLine,
  kInQualities,
  /// Added to those for the second of two interleaved reads.
  kSecondMate = 8
};

}  // namespace ladle
