// The least that a scan can do: count_lines FILE THREADS reads the file with pread, counts its line
// ends and prints their number.

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <thread>
#include <vector>

namespace {

constexpr std::size_t kChunkBytes = 256 << 10;

/// On some processors the kernel copies four times slower into a buffer that is not aligned.
struct alignas(4096) Chunk {
  std::array<char, kChunkBytes> bytes;
};

/// Counters of one byte, which the compiler turns into the widest vectors that the machine has.
std::uint64_t count_line_ends(const char* bytes, std::size_t size) {
  constexpr std::size_t kMostPerCounter = 192;
  std::uint64_t count = 0;
  std::size_t at = 0;
  for (; at + kMostPerCounter <= size; at += kMostPerCounter) {
    std::uint8_t here = 0;
    for (std::size_t i = 0; i < kMostPerCounter; ++i) {
      here = static_cast<std::uint8_t>(here + (bytes[at + i] == '\n' ? 1 : 0));
    }
    count += here;
  }
  for (; at < size; ++at) count += bytes[at] == '\n' ? 1 : 0;
  return count;
}

}  // namespace

int main(int argc, char** argv) {
  const int file = argc == 3 ? open(argv[1], O_RDONLY) : -1;
  if (file < 0) {
    std::fputs("usage: count_lines FILE THREADS\n", stderr);
    return 2;
  }
  std::atomic<std::uint64_t> next_offset = 0;
  std::atomic<std::uint64_t> lines = 0;
  std::atomic<bool> failed = false;
  const auto count_chunks = [&] {
    const auto chunk = std::make_unique<Chunk>();
    ssize_t got = 0;
    while ((got = pread(file, chunk->bytes.data(), kChunkBytes,
                        static_cast<off_t>(next_offset.fetch_add(kChunkBytes)))) > 0) {
      lines += count_line_ends(chunk->bytes.data(), static_cast<std::size_t>(got));
    }
    if (got < 0) failed = true;
  };
  {
    std::vector<std::jthread> threads(std::strtoul(argv[2], nullptr, 10));
    for (std::jthread& thread : threads) thread = std::jthread(count_chunks);
  }
  fmt::print("{}\n", lines.load());
  return failed ? 1 : 0;
}
