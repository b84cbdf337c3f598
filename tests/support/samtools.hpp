#pragma once

#include <string>

#include "support/fixture.hpp"

namespace ladle::test {

constexpr const char* kSamHeader =
    "@HD\tVN:1.6\tSO:coordinate\n@SQ\tSN:c1\tLN:999999\n@SQ\tSN:c2\tLN:999999\n@RG\tID:g\tSM:s\n";

/// Sorted alignments of 40 bases. Each two in a row are mates, unless `paired` is false.
inline Records alignments(size_t count, bool paired = true) {
  Records lines;
  for (size_t i = 0; i < count; ++i) {
    const std::string flags = !paired ? "0" : i % 2 == 0 ? "65" : "129";
    std::string bases;
    for (size_t place = 0; place < 40; ++place) bases += "ACGTN"[(i >> place % 11) % 5];
    lines.push_back("read" + std::to_string(i / 2) + "\t" + flags +
                    (i < count / 2 ? "\tc1\t" : "\tc2\t") + std::to_string(i + 1) + "\t" +
                    std::to_string(i % 7) + (i % 3 == 0 ? "\t40M\t" : "\t30M2D10M\t") +
                    (i % 5 == 0 ? "*\t0\t0\t" : "=\t9\t-4\t") + bases + "\t" +
                    (i % 4 == 0 ? "*" : std::string(40, "\"@I#"[i % 4])) + "\tRG:Z:g\n");
  }
  return lines;
}

}  // namespace ladle::test
