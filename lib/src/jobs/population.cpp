#include "jobs/population.hpp"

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
  for (const auto& input : inputs) names.insert(input.native());
  Inputs kept;
  for (const auto& input : inputs) {
    const std::string_view name = input.native();
    if (name.ends_with(kIndexSuffix) &&
        names.contains(name.substr(0, name.size() - kIndexSuffix.size()))) {
      context.note("the .ladle files among the inputs are indexes, and are not read as data");
    } else {
      kept.push_back(input);
    }
  }
  return kept;
}

Population::Population(const Inputs& inputs, const InputOptions& options, Context& context)
    : options_(options),
      context_(context),
      tables_(context, context.memory() / 8),
      header_(context) {
  for (const auto& input : without_indexes(inputs, context)) {
    shards_.emplace_back(input, options, context, tables_);
    context.progress("opening", shards_.size(), inputs.size());
  }
  for (Shard& shard : shards_) {
    if (options.save_index) new_index_path(shard.source());  // Refuses a pipe.
    // The first header is the one that is written, so no file may get ahead of a pipe's.
    if (shard.source().file().can_seek() || !header_.is_set()) describe(shard);
  }
}

void Population::describe(Shard& shard) {
  if (shard.source().is_described()) return;
  header_.describe(shard.source());
  if (consulting_) shard.consult();
  context_.progress("opening", 0, 0);
}

void Population::consult() {
  if (std::exchange(consulting_, true)) return;
  for (Shard& shard : shards_) {
    if (shard.source().is_described()) shard.consult();
  }
}

std::optional<uint64_t> Population::known_records() const {
  uint64_t total = 0;
  for (const Shard& shard : shards_) {
    const std::optional<uint64_t> records = shard.records();
    if (!records) return std::nullopt;
    total += *records;
  }
  return total;
}

uint64_t Population::count(bool to_fetch) {
  for (Shard& shard : shards_) {
    describe(shard);
    shard.count(to_fetch);
  }
  return known_records().value_or(0);
}

void Population::spool_pipes() {
  for (Shard& shard : shards_) {
    describe(shard);
    if (!shard.source().file().can_seek()) shard.source().spool();
  }
}

bool Population::can_reread() const {
  return std::ranges::all_of(shards_,
                             [](const Shard& shard) { return shard.source().file().can_seek(); });
}

uint64_t Population::blocks() const {
  uint64_t total = 0;
  for (const Shard& shard : shards_) {
    total += divide_up(shard.source().file().bytes(), context_.block_size());
  }
  return total;
}

void Population::add_to(Report& report) const {
  report.io.input_blocks = blocks();
  report.io.bound_blocks = std::min(report.sampled, report.io.input_blocks);
  const bool used_reader = context_.ledger().fetch.total().requests > 0;
  if (reader_ && used_reader) report.io.backend = reader_->name();
}

const Source& Population::first_source() const {
  return header_.is_set() ? header_.source() : shards_.front().source();
}

uint64_t Population::read(PositionCursor& cursor, RecordSink& sink) {
  if (!reader_) reader_ = BatchReader::create(options_.io, context_.system());
  return read_each(
      [&](Shard& shard, uint64_t first) { return shard.read(first, cursor, sink, *reader_); });
}

uint64_t Population::read_each(const std::function<uint64_t(Shard&, uint64_t first)>& read) {
  uint64_t records = 0;
  for (Shard& shard : shards_) {
    describe(shard);
    reading_ = &shard;
    // After a pipe there is no starting again, so no index may get the chance to fail.
    if (drained_pipe_ && !shard.index_path().empty()) shard.forget_table();
    drained_pipe_ |= !shard.source().file().can_seek();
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
