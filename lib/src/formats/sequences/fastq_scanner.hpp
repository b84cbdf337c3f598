#pragma once

#include <memory>

#include "formats/scanner.hpp"

namespace ladle {

/// A record is an '@' line, then sequence lines up to a '+' line, and then quality lines. There is
/// at least one quality line, and the qualities have the same total length as the sequence. Only
/// that length distinguishes a quality line that starts with '@' from the next record. Empty lines
/// between records belong to no record. If the layout is interleaved, a record is two such reads.
std::unique_ptr<Scanner> make_fastq_scanner(const Layout& layout);

constexpr const char* kOutOfStep =
    "is no pair, since the names of its reads differ; pair them up by name, or take single reads "
    "with --allow parted-mates and without --interleaved";

/// The phases of the FASTQ scanner. ScanState::length is the length of the sequence so far, and
/// ScanState::second_length is the length of the qualities so far.
enum FastqPhase : uint32_t {
  kBetweenReads,
  kInName,
  kAtSequenceLine,
  kInSequence,
  kInPlusLine,
  kInQualities,
  /// Added to the phase during the second of two interleaved reads.
  kSecondMate = 8
};

}  // namespace ladle
