// The obvious ways to get sorted random positions, to measure ladle against:
//
//   position_baselines std M              mt19937_64, std::sort and std::unique
//   position_baselines stxxl M MEMORY     mt19937_64 into a plain stxxl::sorter
//
// Both write positions below 2^40 to standard output as 64-bit integers. STXXL prints there too,
// and leaves its logs in the working folder.

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <random>
#include <string_view>
#include <stxxl/sorter>
#include <vector>

namespace {

constexpr unsigned kUnusedBits = 64 - 40;

struct Ascending {
  bool operator()(std::uint64_t a, std::uint64_t b) const { return a < b; }
  static std::uint64_t min_value() { return 0; }
  static std::uint64_t max_value() { return std::numeric_limits<std::uint64_t>::max(); }
};

void write(const std::vector<std::uint64_t>& positions) {
  std::fwrite(positions.data(), sizeof(std::uint64_t), positions.size(), stdout);
}

void sort_in_memory(std::uint64_t count) {
  std::mt19937_64 random(1);
  std::vector<std::uint64_t> positions(count);
  for (std::uint64_t& position : positions) position = random() >> kUnusedBits;
  std::sort(positions.begin(), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  write(positions);
}

void sort_on_disk(std::uint64_t count, std::uint64_t memory) {
  // Through the page cache, like ladle's scratch files.
  stxxl::config::get_instance()->add_disk({"baseline.scratch", 0, "syscall unlink direct=off"});
  std::mt19937_64 random(1);
  stxxl::sorter<std::uint64_t, Ascending> sorter(Ascending(), memory);
  for (std::uint64_t i = 0; i < count; ++i) sorter.push((random() >> kUnusedBits) + 1);
  sorter.sort();
  std::vector<std::uint64_t> batch;
  for (std::uint64_t previous = 0; !sorter.empty(); previous = *sorter, ++sorter) {
    if (*sorter != previous) batch.push_back(*sorter - 1);
    if (batch.size() < 1 << 15) continue;
    write(batch);
    batch.clear();
  }
  write(batch);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc == 3 && std::string_view(argv[1]) == "std") {
    sort_in_memory(std::strtoull(argv[2], nullptr, 10));
  } else if (argc == 4 && std::string_view(argv[1]) == "stxxl") {
    sort_on_disk(std::strtoull(argv[2], nullptr, 10), std::strtoull(argv[3], nullptr, 10));
  } else {
    std::fputs("usage: position_baselines std M | stxxl M MEMORY\n", stderr);
    return 2;
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
