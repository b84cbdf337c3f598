#include "experiment/dataset.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "base/machine.hpp"
#include "base/url.hpp"
#include "ladle/variates.hpp"
#include "random/word_reader.hpp"
#include "scan/chunk_reader.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

constexpr uint64_t kMeanLength = 128;

std::filesystem::path path_of(const File& file) {
  return "/proc/self/fd/" + std::to_string(file.descriptor());
}

uint64_t draw_length(Dataset::Lengths lengths, WordReader& words) {
  if (lengths == Dataset::Lengths::fixed) return kMeanLength;
  if (lengths == Dataset::Lengths::uniform) return 8 + uniform_below(words, 2 * kMeanLength - 15);
  constexpr double kParetoShape = 1.2;
  return static_cast<uint64_t>(
      std::min(24 * std::pow(uniform_open(words), -1 / kParetoShape), double{kMiB}));
}

template <class Visit>
void for_each_chunk(const std::filesystem::path& path, const InputOptions& options, Visit visit) {
  Context context(options);
  Input input(path, options, context);
  input.read_head(context);
  ChunkReader reader(input, context, {"counting"});
  while (const Chunk* chunk = reader.next()) visit(*chunk);
}

}  // namespace

Dataset::Dataset(const ExperimentOptions& options, Context& context)
    : name_(store_of(options.input).is_local() ? options.input.native()
                                               : name_of_location(options.input)),
      path_(options.input) {
  static_cast<InputOptions&>(options_) = options;
  Input input(path_, options, context);
  if (input.source().can_seek() && !input.source().location().empty()) input.read_head(context);
  if (!input.has_read_head() || !input.is_plain()) {
    throw UsageError(input.name() + ": an experiment needs a plain, uncompressed file");
  }
  if (input.layout().format->open_reader != nullptr) {
    throw UsageError(input.name() +
                     ": an experiment measures blocks, but this format is read in pages");
  }
  if (store_of(path_).is_local()) data_ = File::open_to_read(context.system(), path_);
  make_index(options, context);
  if (records_ == 0) throw InputError(input.name() + ": it has no records to measure");
}

Dataset::Dataset(Lengths lengths, uint64_t seed, const ExperimentOptions& options, Context& context)
    : name_(lengths == Lengths::fixed     ? "fixed"
            : lengths == Lengths::uniform ? "uniform"
                                          : "heavy-tailed"),
      data_(context.create_scratch()),
      path_(path_of(data_)) {
  WordReader words({seed, Purpose::experiment, static_cast<uint32_t>(lengths)});
  std::string batch;
  for (uint64_t written = 0; written < options.data_bytes; written += batch.size()) {
    context.progress("preparing", written, options.data_bytes);
    batch.clear();
    while (batch.size() < kMiB && written + batch.size() < options.data_bytes) {
      batch.append(draw_length(lengths, words) - 1, 'x') += '\n';
    }
    data_.write(batch);
  }
  static_cast<RunOptions&>(options_) = options;
  options_.io = options.io;
  options_.direct = options.direct;
  if (lengths == Lengths::fixed) options_.record_size = kMeanLength;
  make_index(options, context);
}

void Dataset::make_index(const ExperimentOptions& options, Context& context) {
  options_.report_file.clear();
  options_.trace.clear();
  options_.on_note = nullptr;
  options_.on_progress = nullptr;
  index_ = context.create_scratch();
  options_.index_file = path_of(index_);
  // An index for the smallest blocks serves the larger ones too.
  if (!options.block_sizes.empty()) options_.block_size = std::ranges::min(options.block_sizes);
  records_ = index({path_}, options_).records;
}

SampleOptions Dataset::options(uint64_t block_size) const {
  SampleOptions options = options_;
  options.block_size = block_size;
  return options;
}

Occupancy Dataset::occupancy(uint64_t block_size) const {
  Occupancy occupancy;
  const size_t cells = block_size / cell_size_for(block_size);
  uint64_t started = 0;
  for_each_chunk(path_, options(block_size), [&](const Chunk& chunk) {
    for (size_t first = 0; first < chunk.tallies.size(); first += cells) {
      const uint64_t before = started;
      for (size_t cell = first; cell < std::min(first + cells, chunk.tallies.size()); ++cell) {
        started += chunk.tallies[cell].records;
      }
      const bool one_runs_in = before > 0 && chunk.tallies[first].first_break != 0;
      ++occupancy[started - before + (one_runs_in ? 1 : 0)];
    }
  });
  return occupancy;
}

std::vector<ByteRange> Dataset::ranges_of(const std::vector<uint64_t>& positions) const {
  std::vector<ByteRange> ranges;
  bool is_open = false;
  std::vector<uint32_t> starts;
  for_each_chunk(path_, options_, [&](const Chunk& chunk) {
    const auto extend = [&](size_t from) {
      const size_t end = chunk.map.next_break(from, chunk.end);
      ranges.back().end = chunk.offset + end;
      is_open = end == chunk.end;
    };
    if (is_open) extend(chunk.begin);
    starts.clear();
    for (size_t i = ranges.size();
         i < positions.size() && positions[i] < chunk.first_record + chunk.records; ++i) {
      starts.push_back(static_cast<uint32_t>(positions[i] - chunk.first_record));
    }
    chunk.map.find_starts(0, starts);
    for (const uint32_t start : starts) {
      ranges.push_back({chunk.offset + start});
      extend(start + 1);
    }
  });
  return ranges;
}

bool Dataset::evict() const {
  if (!data_.is_open()) return true;  // A remote file is not cached on this machine.
  for (const File* file : {&data_, &index_}) {
    fdatasync(file->descriptor());
    posix_fadvise(file->descriptor(), 0, 0, POSIX_FADV_DONTNEED);
  }
  // If reading a byte reaches storage, the file has left the cache.
  data_.advise(Access::random);
  const std::optional<uint64_t> before = kernel_read_bytes();
  char byte = 0;
  return pread(data_.descriptor(), &byte, 1, 0) == 1 && kernel_read_bytes() > before;
}

}  // namespace ladle
