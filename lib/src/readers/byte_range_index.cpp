// How a ByteRangeReader finds, writes and checks its index.

#include <fmt/core.h>

#include <cerrno>
#include <utility>

#include "base/checks.hpp"
#include "base/url.hpp"
#include "index/index_location.hpp"
#include "index/table_builder.hpp"
#include "ladle/ladle.hpp"
#include "readers/byte_range_reader.hpp"
#include "storage/store.hpp"

namespace ladle {

void ByteRangeReader::consult_index(Context& context) {
  if (is_arithmetic()) return rank_by_arithmetic();
  const InputOptions& options = input_.options();
  if (!options.use_index) return;
  for (const std::filesystem::path& path : index_paths(input_)) {
    if (try_index(path, context)) return;
  }
  if (options.index_file.empty() || options.save_index) return;
  if (!input_.source().can_seek()) new_index_path(input_);  // Throws for a pipe.
  throw_io_error(name_of_location(options.index_file), "open", ENOENT,
                 store_of(options.index_file).is_local()
                     ? "make it with 'ladle index', or add --save-index"
                     : "");
}

bool ByteRangeReader::try_index(const std::filesystem::path& path, Context& context) {
  try {
    IndexPlace place = find_index(path, input_, context);
    if (!place) return false;
    IndexSummary summary = read_index_summary(*place.open(input_, context), context.ledger().index);
    if (check_index_is_current(summary, place, input_, context) == IndexRules::current) {
      use_index(std::move(place), std::move(summary));
    } else {
      plan_migration(place, summary, context);
    }
  } catch (const UsageError&) {
    throw;
  } catch (const Error& error) {
    const auto* refused =
        store_of(path).is_local() ? dynamic_cast<const IoError*>(&error) : nullptr;
    const BadIndex unreadable(refused != nullptr ? refused->code().message() : "");
    context.note(
        bad_index_message(path, refused != nullptr ? unreadable : error, "scanning instead; "));
  }
  return true;
}

void ByteRangeReader::plan_migration(const IndexPlace& place, const IndexSummary& summary,
                                     Context& context) {
  const InputOptions& options = input_.options();
  if (options.save_index) return;
  // Replace the index only if the new one can serve every call that the old one served.
  const bool has_same_cells = !summary.table || summary.ranks.cell_size == input_.cell_size();
  if (!has_same_cells || options.skip_bad || !place.can_be_replaced())
    return note_earlier_rules(place.path, context);
  migration_ = {place.path};
  if (const auto& restarts = summary.restarts) {
    // A restart point lies at the first possible place after the spacing has passed. The mean
    // distance between points is therefore larger than the spacing.
    migration_->spacing = summary.ranks.bytes / restarts->entries * 3 / 4;
  }
}

void ByteRangeReader::note_earlier_rules(const std::filesystem::path& index,
                                         Context& context) const {
  context.note_once(
      "earlier rules",
      bad_index_message(
          index, BadIndex("an earlier release made it, which had other rules for these records"),
          "scanning instead; "));
}

void ByteRangeReader::use_index(IndexPlace place, IndexSummary summary) {
  index_ = std::move(place);
  records_ = summary.ranks.records;
  ranks_.reset();
  if (summary.has_pairs) input_.note_pairs();
  if (!summary.table) return;
  table_offset_ = summary.table->offset;
  ranks_ = std::move(summary.ranks);
  restarts_ = summary.restarts;
}

std::filesystem::path ByteRangeReader::forget_index() {
  kept_open_ = {};
  restarts_.reset();
  records_.reset();
  ranks_.reset();
  return std::exchange(index_, {}).path;
}

/// Throws BadIndex if the index is gone. Another process may have removed or replaced the index
/// since it was consulted.
std::unique_ptr<RangeReader> ByteRangeReader::reopen_index(Context& context) const {
  try {
    return index_.open(input_, context);
  } catch (const IoError& error) {
    if (error.code() != std::errc::no_such_file_or_directory) throw;
    throw BadIndex("it was removed");
  }
}

void ByteRangeReader::write_index(Context& context) {
  const std::optional<Migration> migration = std::exchange(migration_, {});
  const std::filesystem::path path = migration ? migration->path : new_index_path(input_);
  refuse_both(input_.options().skip_bad, "--skip-bad", true, "a new index",
              "it would hide the bad lines from later calls; index a copy without them, as "
              "'ladle -p 1 --skip-bad' writes");
  if (migration) {
    context.note_once("earlier rules",
                      name_of_location(path) +
                          ": an earlier release made this index, which had other rules "
                          "for these records; one scan renews it");
  }
  if (is_arithmetic()) {
    context.note_about(input_.name(), "fixed-size records need no index; none is written");
    return rank_by_arithmetic();
  }
  check_index_may_replace(path, input_, context);
  const Codec* codec = input_.is_transcoded() ? nullptr : input_.codec();
  const Codec::Restarts kind = codec == nullptr ? Codec::Restarts::nowhere : codec->restarts;
  bool can_seek = kind != Codec::Restarts::nowhere;
  const std::optional<uint64_t> spacing = input_.options().restart_spacing;
  RestartRecorder restarts(input_, migration && !spacing ? migration->spacing : spacing, context);
  rank_by_scan(context, can_seek ? &restarts : nullptr);
  can_seek &= kind != Codec::Restarts::at_frames || restarts.has_second_member(ranks_->bytes);
  IndexSummary summary = ladle::write_index(path, input_, *ranks_, setting_.rank_pages,
                                            table_offset_, can_seek ? &restarts : nullptr, context);
  if (input_.is_plain()) return;
  if (can_seek && !restarts.has_inner_points() && ranks_->bytes > 16 * kMiB) {
    context.note_about(
        input_.name(),
        "a small index has no room for restart points; to seek, give --restart-spacing");
  }
  // Only the index file has the restart points.
  use_index(place_of_new_index(path, input_, context), std::move(summary));
  if (can_seek) return;
  std::string obstacle(codec == nullptr ? "wide text" : codec->name);
  if (kind == Codec::Restarts::at_frames) obstacle = "a single " + obstacle + " frame";
  context.note_about(
      input_.name(),
      fmt::format("{} cannot be entered in the middle, so the index holds only the count; "
                  "recompress it to seek: ladle -n 100% FILE -o NEW.zst",
                  obstacle));
}

void ByteRangeReader::update_index(Context& context) {
  for (const std::filesystem::path& path : index_paths(input_)) {
    const IndexPlace place = find_index(path, input_, context);
    if (!place || is_arithmetic() || input_.options().skip_bad) continue;
    try {
      return bring_up_to_date(place, context);
    } catch (const BadIndex& error) {
      context.note(fmt::format("{}: cannot extend this index: {}; scanning the whole file instead",
                               name_of_location(path), error.what()));
    } catch (const InputError&) {
      // The new bytes are malformed. Only a scan from the start can say in which line.
    }
    break;
  }
  write_index(context);
}

void ByteRangeReader::bring_up_to_date(const IndexPlace& place, Context& context) {
  const std::unique_ptr<RangeReader> file = place.open(input_, context);
  IndexSummary old = read_index_summary(*file, context.ledger().index);
  if (old.version.size == input_.source().size() &&
      check_index_is_current(old, place, input_, context) == IndexRules::current) {
    return use_index(place, std::move(old));
  }
  check_has_only_grown(old, input_, context);
  const std::filesystem::path path = new_index_path(input_);
  check_index_may_replace(path, input_, context);
  if (old.has_pairs) input_.note_pairs();
  Spool& pages = setting_.rank_pages;
  const uint64_t offset = pages.size();
  const RankSummary ranks = extend_table(input_, *file, old, pages, context);
  IndexSummary summary = ladle::write_index(path, input_, ranks, pages, offset, nullptr, context);
  use_index(place_of_new_index(path, input_, context), std::move(summary));
}

IndexPlace ByteRangeReader::index_to_check(Context& context) const {
  const std::vector<std::filesystem::path> paths = index_paths(input_);
  for (const std::filesystem::path& path : paths) {
    if (IndexPlace place = find_index(path, input_, context)) return place;
  }
  if (!paths.empty() && !store_of(paths.front()).is_local()) {
    throw_io_error(name_of_location(paths.front()), "open", ENOENT);
  }
  return {new_index_path(input_)};  // No index exists, so opening this path will fail.
}

void ByteRangeReader::check_index(Context& context) {
  if (is_arithmetic()) return rank_by_arithmetic();
  const IndexPlace place = index_to_check(context);
  const std::filesystem::path& path = place.path;
  const auto file = place.open(input_, context);
  try {
    const IndexSummary summary = read_index_summary(*file, context.ledger().index);
    // An index made under earlier rules also passes, if a scan under the current rules agrees.
    static_cast<void>(check_index_is_current(summary, place, input_, context));
    if (!summary.table) {
      records_ = count_records(input_, context);
      if (records_ != summary.ranks.records) throw BadIndex("it disagrees with the file");
      return;
    }
    if (summary.ranks.cell_size != input_.cell_size()) {
      throw UsageError(fmt::format("{}: check this index with --block-size {}, as it was made",
                                   name_of_location(path), summary.ranks.cell_size));
    }
    // Use the index's salt, because the index may have been made for a copy of this file.
    rank_by_scan(context, nullptr, summary.ranks.salt);
    file->expect(Access::sequential);
    if (summary.ranks != *ranks_) throw BadIndex("it disagrees with the file");
    uint64_t offset = summary.table->offset;
    std::string stored;
    setting_.rank_pages.replay(table_offset_, summary.table->size, [&](std::string_view scanned) {
      stored.resize(scanned.size());
      file->read_at(offset, stored, context.ledger().index);
      if (stored != scanned) throw BadIndex("it is damaged, or disagrees with the file");
      offset += scanned.size();
    });
    if (summary.restarts) check_restarts(*file, *summary.restarts, summary.ranks.salt, context);
  } catch (const BadIndex& error) {
    throw InputError(bad_index_message(path, error, ""));
  }
}

void ByteRangeReader::check_restarts(const RangeReader& index, const RestartSection& section,
                                     uint64_t salt, Context& context) const {
  const auto file =
      input_.source().open_ranges(Access::sequential, ByteSource::Reads::any, context);
  RestartTable table(index, section, salt, context.ledger().index);
  for (uint64_t span = 0; span < table.spans(); ++span) {
    table.point(span);
    SpanStream(*file, table, span, SpanStream::Ahead::beyond, context.ledger().scan).finish_span();
    context.progress("checksums", span, table.spans());
  }
}

}  // namespace ladle
