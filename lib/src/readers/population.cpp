#include "readers/population.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "formats/registry.hpp"
#include "index/index_file.hpp"
#include "index/rank_table.hpp"

namespace ladle {

Population::Population(const InputOptions& options, Context& context)
    : rank_pages_(context, context.memory(budget::kRankTables)),
      header_(context),
      setting_{options, context, rank_pages_, &header_} {
  // A back end that was asked for is refused at once, whether the plan will fetch or not.
  if (options.io == IoBackend::uring) context.batch_reader(options.io);
}

Population::Population(const Inputs& inputs, const InputOptions& options, Context& context)
    : Population(options, context) {
  for (const auto& path : inputs) {
    add(RecordReader::open(path, setting_));
    context.progress("opening", readers_.size(), inputs.size());
  }
  if (readers_.size() > 1) disclaim_order();
  for (const auto& reader : readers_) {
    // The first header is the one that is written, so no file may get ahead of a pipe's. A pipe
    // that is to be indexed is refused there and then.
    if (reader->facts().can_reread || !header_.is_set() || options.save_index) reader->read_head();
  }
}

void Population::consult_indexes() {
  if (std::exchange(has_consulted_, true)) return;
  for (const auto& reader : readers_) reader->consult_index();
}

std::optional<uint64_t> Population::known_records() const {
  uint64_t total = 0;
  for (const auto& reader : readers_) {
    const std::optional<uint64_t> records = reader->facts().records;
    if (!records) return std::nullopt;
    total += *records;
  }
  return total;
}

bool Population::can_reread() const {
  return std::ranges::all_of(readers_,
                             [](const auto& reader) { return reader->facts().can_reread; });
}

uint64_t Population::blocks() const {
  uint64_t total = 0;
  for (const auto& reader : readers_)
    total += divide_up(reader->facts().stored_bytes, context().block_size());
  return total;
}

void Population::check_count(uint64_t found, std::optional<uint64_t> expected) const {
  if (!expected || *expected == found) return;
  throw InputError(
      fmt::format("{}: there are {} records, not the {} of --records; correct or drop it",
                  header_.name(), found, *expected));
}

void Population::prepare(std::vector<ReadPlan> plans, std::optional<uint64_t> expected) {
  plans_ = std::move(plans);
  expected_ = expected;
  for (size_t i = 0; i < readers_.size(); ++i) readers_[i]->prepare(plans_.at(i));
  counted_ = known_records();
  if (counted_) check_count(*counted_, expected_);
}

void Population::take(PositionCursor& cursor, RecordSink& sink, uint64_t first) {
  uint64_t records = 0;
  for (taking_from_ = 0; taking_from_ < readers_.size(); ++taking_from_) {
    const ReadPlan::Taking taking = plans_.at(taking_from_).taking;
    records += readers_[taking_from_]->take(taking, first + records, cursor, sink);
  }
  end_pass(records);
}

/// Null without a name, or if the population is empty and so has no format to speak of.
std::unique_ptr<Column> Population::open_column(const std::optional<std::string>& name) const {
  if (!name || !header_.is_set()) return nullptr;
  const Layout& layout = header_.layout();
  if (layout.format->make_column == nullptr) {
    std::string others;
    for (const RecordFormat* format : all_formats()) {
      if (format->make_column != nullptr)
        others += fmt::format("{}-f {}", others.empty() ? "" : ", ", format->name);
    }
    throw UsageError(
        fmt::format("{} is read as {}, which has no column {}; the formats with columns are {}",
                    header_.name(), layout.description(), quote(*name), others));
  }
  try {
    return layout.format->make_column(*name, header_.columns());
  } catch (const InputError& error) {
    throw InputError(header_.name() + ": " + error.what());
  }
}

RowColumns Population::open_columns(const ColumnNames& names) const {
  std::unique_ptr<Column> weight = open_column(names.weight);
  return {open_column(names.value), std::move(weight), names.weight.value_or("")};
}

void Population::scan_columns(const ColumnNames& names, ColumnScanner::Visitor visit,
                              std::function<void()> flush) {
  ColumnScanner scanner(open_columns(names), std::move(visit), std::move(flush));
  uint64_t records = 0;
  for (const auto& reader : readers_) records += reader->scan_columns(scanner);
  end_pass(records);
  skipped_ = scanner.skipped();
  if (skipped_ == 0) return;
  if (skipped_ == records)
    throw InputError("no record can be read; the first: " + scanner.first_skipped());
  context().note(fmt::format("skipped {} of {}; the first: {}", with_commas(skipped_),
                             counted(records, "record"), scanner.first_skipped()));
}

void Population::end_pass(uint64_t found) {
  check_count(found, expected_);
  if (counted_.value_or(found) != found) throw_changed(header_.name());
  counted_ = found;
}

void Population::retry_without_bad_indexes(const std::function<void()>& attempt,
                                           const std::function<bool()>& restart) {
  while (true) {
    try {
      return attempt();
    } catch (const BadIndex& error) {
      const std::filesystem::path index = readers_.at(taking_from_)->forget_index();
      if (!restart()) {
        throw InputError(bad_index_message(index, error.what(), "the output is incomplete; "));
      }
      context().note(bad_index_message(index, error.what(), "scanning instead; "));
    }
  }
}

}  // namespace ladle
