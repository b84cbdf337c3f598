// Issues unique, unguessable ticket codes: ticket_codes [COUNT]
//
// The codes are a sample without replacement from 32^12 = 2^60 possible ones. The bits come from
// the system's secure generator, because anyone who learnt a seed could compute every code.

#include <unistd.h>

#include <cerrno>
#include <iostream>
#include <ladle/algorithms.hpp>
#include <ladle/quantity.hpp>
#include <limits>
#include <string>
#include <string_view>
#include <system_error>

namespace {

struct SecureBits {
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() const {
    result_type word = 0;
    if (getentropy(&word, sizeof word) != 0)
      throw std::system_error(errno, std::generic_category());
    return word;
  }
};

std::string spelt(std::uint64_t number) {
  constexpr std::string_view kDigits = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";  // No I, L, O or U.
  std::string code;
  for (int place = 0; place < 12; ++place, number /= kDigits.size()) {
    if (place > 0 && place % 4 == 0) code += '-';
    code += kDigits[number % kDigits.size()];
  }
  return code;
}

}  // namespace

int main(int argc, char** argv) try {
  SecureBits bits;
  ladle::SparseShuffle codes(std::uint64_t{1} << 60);
  for (std::uint64_t left = argc > 1 ? ladle::parse_number(argv[1]) : 10; left > 0; --left) {
    std::cout << spelt(codes.next(bits)) << '\n';
  }
  return std::cout.flush() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "ticket_codes: " << error.what() << '\n';
  return 1;
}
