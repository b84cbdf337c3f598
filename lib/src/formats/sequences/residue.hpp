#pragma once

namespace ladle {

/// Whether a byte can stand in a sequence: a base, an amino acid, a stop or a gap.
constexpr bool is_residue(char byte) {
  return (byte >= 'A' && byte <= 'Z') || (byte >= 'a' && byte <= 'z') || byte == '*' ||
         byte == '-' || byte == '.';
}

}  // namespace ladle
