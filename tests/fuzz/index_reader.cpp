#include <fcntl.h>
#include <sys/stat.h>
#include <xxhash.h>

#include <array>
#include <cstring>
#include <fstream>
#include <sstream>

#include "fuzz/targets.hpp"
#include "index/index_file.hpp"
#include "ladle/ladle.hpp"
#include "storage/local/local_source.hpp"

namespace ladle::fuzz {
namespace {

namespace fs = std::filesystem;

std::string read_data(const std::string& name) {
  std::ostringstream bytes;
  bytes << std::ifstream(LADLE_SOURCE_DIR "/data/" + name, std::ios::binary).rdbuf();
  return bytes.str();
}

std::string sample_of(const fs::path& file, const fs::path& index) {
  SampleOptions options;
  options.count = 20;
  options.seed = 1;
  options.memory = kMiB;
  options.threads = 1;
  options.io = IoBackend::pread;
  options.index_file = index;
  std::string bytes;
  sample({file}, options, Output::Bytes{[&](std::string_view piece) { bytes += piece; }});
  return bytes;
}

struct Golden {
  explicit Golden(const std::string& name)
      : file(write_scratch(name, read_data(name == "plain.log" ? "disk.log" : "golden/" + name))),
        index(read_data("golden/" + name + ".ladle")),
        sample(sample_of(file, {})) {
    const std::array<timespec, 2> as_indexed = {{{1700000000, 0}, {1700000000, 0}}};
    utimensat(AT_FDCWD, file.c_str(), as_indexed.data(), 0);
  }

  fs::path file;
  std::string index;
  std::string sample;
};

void put(std::string& index, uint64_t at, uint64_t checksum) {
  std::memcpy(&index[at], &checksum, sizeof checksum);
}

/// Makes the checksums right again, so that an edit gets to the code behind them.
void forge(std::string& index) {
  constexpr size_t kTrailer = 32;
  if (index.size() < kTrailer) return;
  const size_t end = index.size() - kTrailer;
  uint64_t size = 0;
  std::memcpy(&size, &index[end + 8], sizeof size);
  if (size > end) return;
  put(index, end, XXH3_64bits(&index[end - size], size));

  const RunOptions options;
  Context context(options);
  File file = File::open_to_read(context.system(), write_scratch("index", index));
  const IndexSummary summary = read_index_summary(
      *ranges_of(std::move(file), IoBackend::pread, context), context.ledger().index);
  const uint64_t salt = summary.ranks.salt;
  const TableShape shape(summary.table ? summary.ranks.cells() : 0);
  for (size_t level = 0; level < shape.levels(); ++level) {
    for (uint64_t page = 0; page < shape.pages(level); ++page) {
      const uint64_t offset = shape.offset(level, page);
      const uint64_t at = summary.table->offset + offset;
      put(index, at, page_checksum(&index[at], shape.bytes(level, page), offset, salt));
    }
  }
  for (uint64_t entry = 0; summary.restarts && entry < summary.restarts->entries; ++entry) {
    const uint64_t at = summary.restarts->entries_offset + entry * sizeof(RestartEntry);
    constexpr size_t kChecked = offsetof(RestartEntry, checksum);
    put(index, at + kChecked, XXH3_64bits_withSeed(&index[at], kChecked, ~salt + entry));
  }
}

}  // namespace

void index_reader(std::string_view input) {
  static const std::array goldens = {Golden("plain.log"), Golden("gzip.log.gz"),
                                     Golden("bgzf.log.gz"), Golden("frames.log.zst"),
                                     Golden("count.log.xz")};
  const Golden& golden = goldens[take_choice(input, goldens.size())];
  const bool is_forged = take_choice(input, 4) > 0;
  std::string index = golden.index;
  // Each edit is a place, counted from either end, and a new byte.
  while (input.size() >= 3) {
    const size_t high = take_choice(input);
    const size_t place = (high / 2 * 256 + take_choice(input)) % index.size();
    index[high % 2 == 0 ? index.size() - 1 - place : place] = static_cast<char>(take_choice(input));
  }
  index.erase(0, take_choice(input));
  try {
    if (is_forged) forge(index);
    const std::string sample = sample_of(golden.file, write_scratch("index", index));
    // A forged index can lie about the count; it must only be harmless.
    require(is_forged || sample == golden.sample, "a damaged index gave a wrong sample");
  } catch (const InputError&) {
    require(is_forged, "a damaged index was not passed over");
  }
}

}  // namespace ladle::fuzz
