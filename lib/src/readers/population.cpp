#include "readers/population.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "formats/sniff.hpp"
#include "index/index_location.hpp"

namespace ladle {

void check_input_options(const Inputs& inputs, const InputOptions& options) {
  check_record_options(options);
  if (inputs.empty()) throw UsageError("there is no input; name a file, or - for standard input");
  if (std::ranges::count(inputs, std::filesystem::path("-")) > 1) {
    throw UsageError("standard input is named twice, but can be read only once");
  }
  if (!options.index_file.empty() && inputs.size() > 1) {
    throw UsageError("--index names the index of one input; for several, set LADLE_INDEX_DIR");
  }
  if (!options.index_file.empty() && !options.use_index && !options.save_index) {
    throw UsageError("--index and --no-index cannot combine: one denies the other");
  }
  if (options.direct && options.block_size < kPageSize) {
    throw UsageError("--direct needs a --block-size of 4K or more");
  }
}

Inputs without_indexes(const Inputs& inputs, Context& context) {
  std::set<std::string_view> names;
  for (const auto& path : inputs) names.insert(path.native());
  Inputs kept;
  for (const auto& path : inputs) {
    const std::string_view name = path.native();
    if (name.ends_with(kIndexSuffix) &&
        names.contains(name.substr(0, name.size() - kIndexSuffix.size()))) {
      context.note("the .ladle files among the inputs are indexes, and are not read as data");
    } else {
      kept.push_back(path);
    }
  }
  return kept;
}

Population::Population(const Inputs& inputs, const InputOptions& options, Context& context)
    : options_(options),
      context_(context),
      tables_(context, context.memory(budget::kRankTables)),
      header_(context) {
  for (const auto& path : without_indexes(inputs, context)) {
    shards_.emplace_back(path, options, context, tables_);
    context.progress("opening", shards_.size(), inputs.size());
  }
  for (InputReader& shard : shards_) {
    if (options.save_index) new_index_path(shard.input());  // Refuses a pipe.
    // The first header is the one that is written, so no file may get ahead of a pipe's.
    if (shard.input().source().can_seek() || !header_.is_set()) describe(shard);
  }
}

void Population::describe(InputReader& shard) {
  if (shard.input().is_described()) return;
  header_.describe(shard.input());
  if (consulting_) shard.consult();
  context_.progress("opening", 0, 0);
}

void Population::consult() {
  if (std::exchange(consulting_, true)) return;
  for (InputReader& shard : shards_) {
    if (shard.input().is_described()) shard.consult();
  }
}

std::optional<uint64_t> Population::known_records() const {
  uint64_t total = 0;
  for (const InputReader& shard : shards_) {
    const std::optional<uint64_t> records = shard.records();
    if (!records) return std::nullopt;
    total += *records;
  }
  return total;
}

uint64_t Population::count(bool to_fetch) {
  for (InputReader& shard : shards_) {
    describe(shard);
    shard.count(to_fetch);
  }
  return known_records().value_or(0);
}

void Population::spool_pipes() {
  for (InputReader& shard : shards_) {
    describe(shard);
    if (!shard.input().source().can_seek()) shard.input().spool();
  }
}

bool Population::can_reread() const {
  return std::ranges::all_of(
      shards_, [](const InputReader& shard) { return shard.input().source().can_seek(); });
}

uint64_t Population::blocks() const {
  uint64_t total = 0;
  for (const InputReader& shard : shards_) {
    total += divide_up(shard.input().source().size(), context_.block_size());
  }
  return total;
}

void Population::add_to(Report& report) const {
  report.io.input_blocks = blocks();
  report.io.bound_blocks = std::min(report.sampled, report.io.input_blocks);
}

const Input& Population::first_input() const {
  return header_.is_set() ? header_.input() : shards_.front().input();
}

uint64_t Population::read(PositionCursor& cursor, RecordSink& sink) {
  return read_each(
      [&](InputReader& shard, uint64_t first) { return shard.read(first, cursor, sink); });
}

uint64_t Population::read_each(const std::function<uint64_t(InputReader&, uint64_t first)>& read) {
  uint64_t records = 0;
  for (InputReader& shard : shards_) {
    describe(shard);
    reading_ = &shard;
    // After a pipe there is no starting again, so no index may get the chance to fail.
    if (drained_pipe_ && !shard.index_path().empty()) shard.forget_table();
    drained_pipe_ |= !shard.input().source().can_seek();
    records += read(shard, records);
  }
  return records;
}

void Population::retry_without_bad_indexes(const std::function<void()>& attempt,
                                           const std::function<bool()>& restart) {
  while (true) {
    try {
      return attempt();
    } catch (const BadIndex& error) {
      const std::filesystem::path& index = reading_->index_path();
      if (!restart()) {
        throw InputError(bad_index_message(index, error.what(), "the output is incomplete; "));
      }
      context_.note(bad_index_message(index, error.what(), "scanning instead; "));
      reading_->forget_table();
    }
  }
}

}  // namespace ladle
