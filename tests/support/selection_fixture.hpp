#pragma once

#include <algorithm>

#include "random/philox.hpp"
#include "support/statistics.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {

/// The positions below `records`, in the random order of docs/guarantees.md.
inline PositionList in_rank_order(uint64_t records, uint64_t seed) {
  std::vector<std::pair<uint64_t, uint64_t>> ranks;
  for (uint64_t i = 0; i < records; ++i) ranks.emplace_back(Words{seed, Purpose::ranks}[i] >> 1, i);
  std::ranges::sort(ranks);
  PositionList order;
  for (const auto& rank : ranks) order.push_back(rank.second);
  return order;
}

class SelectionFixture : public TableFixture {
 protected:
  void take_notes() {
    options.on_note = [this](std::string_view note) { notes.emplace_back(note); };
  }

  /// The p-value of the ids that many seeds take from a table.
  double fit(const std::string& table, Count count, const Distribution& expected) {
    const fs::path file = write("t.csv", table);
    return fit_p(expected, 1500,
                 [&](uint64_t seed) { return ids_in(sample_of({file}, count, seed)); });
  }

  /// Checks that `expected` is taken from a file, a pipe and a compressed copy, with the least
  /// memory and with plenty of memory and threads, and that the rest is all else.
  void expect_by_every_route(const std::string& text, Count count, uint64_t seed,
                             const PositionList& expected) {
    const fs::path file = write("routes", text);
    shell("zstd -qf routes");
    for (const uint64_t memory : {kGiB, kMiB}) {
      options.memory = memory;
      options.threads = memory == kGiB ? 5 : 1;
      for (const fs::path& input : {path("routes.zst"), pipe_of(text), file}) {
        EXPECT_TRUE(ids_in(sample_of({input}, count, seed)) == expected) << input << " " << memory;
      }
    }
    options.rest = {path("rest")};
    EXPECT_TRUE(ids_in(sample_of({pipe_of(text)}, count, seed)) == expected);
    options.rest.clear();
    PositionList others;
    std::ranges::set_difference(ids_in(text), expected, std::back_inserter(others));
    EXPECT_TRUE(ids_in(read_file(path("rest"))) == others);
  }
};

}  // namespace ladle::test
