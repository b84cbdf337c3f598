#include "index/shard.hpp"

#include <fmt/core.h>

#include <cerrno>

#include "formats/fixed_size.hpp"
#include "formats/stream_selector.hpp"
#include "index/index_location.hpp"
#include "index/paged_table.hpp"
#include "index/table_builder.hpp"
#include "ladle/ladle.hpp"

namespace ladle {

std::string bad_index_message(const std::filesystem::path& path, std::string_view reason,
                              std::string_view consequence) {
  return fmt::format(
      "{}: cannot use this index: {}; {}'ladle index', with the same options, makes a new one",
      printable(path.native()), reason, consequence);
}

Shard::Shard(const std::filesystem::path& path, const InputOptions& options, Context& context,
             Spool& tables)
    : source_(path, options, context), tables_(&tables) {}

void Shard::consult() {
  if (source_.is_plain() && source_.layout().record_size > 0) return count_fixed_size();
  const InputOptions& options = source_.options();
  if (!options.use_index) return;
  const auto path = existing_index_path(source_);
  if (!path) {
    if (options.index_file.empty() || options.save_index) return;
    new_index_path(source_);  // Refuses a pipe.
    throw_io_error(printable(options.index_file.native()), "open", ENOENT,
                   "make it with 'ladle index', or add --save-index");
  }
  try {
    open_index(*path);
  } catch (const Error& error) {
    const auto* refused = dynamic_cast<const IoError*>(&error);
    source_.context().note(
        bad_index_message(*path, refused != nullptr ? refused->code().message() : error.what(),
                          "scanning instead; "));
  }
}

void Shard::count_fixed_size() {
  const Layout& layout = source_.layout();
  Census census;
  census.bytes = source_.file().version().size;
  census.cell_size = source_.cell_size();
  census.records = (census.bytes - layout.data_start) / layout.record_size;
  if (const uint64_t rest = (census.bytes - layout.data_start) % layout.record_size) {
    throw InputError(source_.name() + ": " + cut_record_message(layout, census.records + 1, rest));
  }
  records_ = census.records;
  census_ = std::move(census);
}

void Shard::open_index(const std::filesystem::path& path) {
  const File file = File::open_to_read(source_.context().system(), path);
  file.advise(File::Access::random);
  IndexSummary summary = read_index_summary(file, source_.context().ledger().index);
  check_index_is_current(summary, source_);
  use_index(path, std::move(summary));
}

void Shard::use_index(const std::filesystem::path& path, IndexSummary summary) {
  index_path_ = path;
  records_ = summary.census.records;
  census_.reset();
  if (!summary.table) return;
  table_offset_ = summary.table->offset;
  census_ = std::move(summary.census);
  restarts_ = summary.restarts;
}

const Census& Shard::export_table(const ByteConsumer& consume) const {
  tables_->replay(table_offset_, TableShape(census_->cells()).total_bytes(), consume);
  return *census_;
}

void Shard::import_table(const Census& census, const std::filesystem::path& file, uint64_t offset) {
  index_path_ = file;
  table_offset_ = offset;
  records_ = census.records;
  census_ = census;
}

void Shard::forget_table() {
  index_path_.clear();
  restarts_.reset();
  records_.reset();
  census_.reset();
}

void Shard::count(bool to_fetch) {
  if (can_fetch() || !index_path_.empty()) return;
  if (source_.options().save_index) return write_index();
  if (to_fetch && !source_.file().can_seek()) source_.spool();
  if (to_fetch && source_.is_plain()) {
    return source_.layout().record_size > 0 ? count_fixed_size() : scan_for_table();
  }
  if (!records_) records_ = count_records(source_);
}

void Shard::scan_for_table(RestartLog* log) {
  index_path_.clear();
  table_offset_ = tables_->size();
  census_ = build_table(source_, *tables_, log);
  records_ = census_->records;
}

uint64_t Shard::read(uint64_t first, PositionCursor& cursor, RecordSink& sink,
                     BatchReader& reader) {
  if (records_ && cursor.peek_below(first + *records_).empty()) return *records_;
  if (can_fetch()) {
    fetch(first, cursor, sink, reader);
    return census_->records;
  }
  const uint64_t found = select_in_one_pass(source_, first, cursor, sink);
  if (records_.value_or(found) != found) source_.file().throw_changed();
  return found;
}

/// Another process may have removed or replaced the index since it was consulted.
std::unique_ptr<RankTable> Shard::open_index_table(File& index, BatchReader& reader) const {
  Context& context = source_.context();
  try {
    index = File::open_to_read(context.system(), index_path_);
  } catch (const IoError& error) {
    if (error.code() != std::errc::no_such_file_or_directory) throw;
    throw BadIndex("it was removed");
  }
  index.advise(File::Access::random);
  return make_paged_table(*census_, [&, this](std::span<ReadRequest> requests) {
    for (ReadRequest& request : requests) request.offset += table_offset_;
    try {
      reader.read(index, requests, context.ledger().index);
    } catch (const InputError&) {
      throw BadIndex("it is cut short");
    }
  });
}

void Shard::fetch(uint64_t first, PositionCursor& cursor, RecordSink& sink, BatchReader& reader) {
  Context& context = source_.context();
  File index;
  std::unique_ptr<RankTable> table;
  if (!index_path_.empty()) {
    table = open_index_table(index, reader);
  } else if (source_.layout().record_size > 0) {
    table = make_arithmetic_table(source_.layout(), census_->bytes, census_->cell_size);
  } else {
    table = make_paged_table(*census_, [&](std::span<ReadRequest> requests) {
      for (const ReadRequest& request : requests) {
        tables_->read_at(table_offset_ + request.offset, {request.data, request.size});
      }
    });
  }
  try {
    const auto loader =
        restarts_ ? make_span_loader(source_, *census_,
                                     {index, *restarts_, census_->salt, context.ledger().index})
                  : make_plain_loader(source_, *census_, reader);
    fetch_records({source_, *census_, *table, first}, *loader, cursor, sink);
  } catch (const BadIndex&) {
    if (!index_path_.empty()) throw;
    source_.file().throw_changed();
  }
}

}  // namespace ladle
