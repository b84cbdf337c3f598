#include "readers/input_reader.hpp"

#include <fmt/core.h>

#include <cerrno>

#include "formats/fixed_size/fixed_size.hpp"
#include "index/index_location.hpp"
#include "index/paged_table.hpp"
#include "index/table_builder.hpp"
#include "ladle/ladle.hpp"
#include "scan/one_pass.hpp"

namespace ladle {

std::string bad_index_message(const std::filesystem::path& path, std::string_view reason,
                              std::string_view consequence) {
  return fmt::format(
      "{}: cannot use this index: {}; {}'ladle index', with the same options, makes a new one",
      printable(path.native()), reason, consequence);
}

InputReader::InputReader(const std::filesystem::path& path, const InputOptions& options,
                         Context& context, Spool& tables)
    : input_(path, options, context), tables_(&tables) {}

void InputReader::consult() {
  if (input_.is_plain() && input_.layout().has_fixed_size()) return count_fixed_size();
  const InputOptions& options = input_.options();
  if (!options.use_index) return;
  const auto path = existing_index_path(input_);
  if (!path) {
    if (options.index_file.empty() || options.save_index) return;
    new_index_path(input_);  // Refuses a pipe.
    throw_io_error(printable(options.index_file.native()), "open", ENOENT,
                   "make it with 'ladle index', or add --save-index");
  }
  try {
    load_index(*path);
  } catch (const Error& error) {
    const auto* refused = dynamic_cast<const IoError*>(&error);
    input_.context().note(
        bad_index_message(*path, refused != nullptr ? refused->code().message() : error.what(),
                          "scanning instead; "));
  }
}

void InputReader::count_fixed_size() {
  const Layout& layout = input_.layout();
  RankSummary ranks;
  ranks.bytes = input_.source().size();
  ranks.cell_size = input_.cell_size();
  ranks.records = (ranks.bytes - layout.data_start) / layout.record_size;
  if (const uint64_t rest = (ranks.bytes - layout.data_start) % layout.record_size) {
    throw InputError(input_.name() + ": " + cut_record_message(layout, ranks.records + 1, rest));
  }
  records_ = ranks.records;
  ranks_ = std::move(ranks);
}

void InputReader::load_index(const std::filesystem::path& path) {
  IndexSummary summary =
      read_index_summary(*open_index(path, input_), input_.context().ledger().index);
  check_index_is_current(summary, input_);
  use_index(path, std::move(summary));
}

void InputReader::use_index(const std::filesystem::path& path, IndexSummary summary) {
  index_path_ = path;
  records_ = summary.ranks.records;
  ranks_.reset();
  if (!summary.table) return;
  table_offset_ = summary.table->offset;
  ranks_ = std::move(summary.ranks);
  restarts_ = summary.restarts;
}

const RankSummary& InputReader::export_table(const ByteConsumer& consume) const {
  tables_->replay(table_offset_, TableShape(ranks_->cells()).total_bytes(), consume);
  return *ranks_;
}

void InputReader::import_table(const RankSummary& ranks, const std::filesystem::path& file,
                               uint64_t offset) {
  index_path_ = file;
  table_offset_ = offset;
  records_ = ranks.records;
  ranks_ = ranks;
}

void InputReader::forget_table() {
  index_path_.clear();
  restarts_.reset();
  records_.reset();
  ranks_.reset();
}

void InputReader::count(bool to_fetch) {
  if (can_fetch() || !index_path_.empty()) return;
  if (input_.options().save_index) return write_index();
  if (to_fetch && !input_.source().can_seek()) input_.spool();
  if (to_fetch && input_.is_plain()) {
    return input_.layout().has_fixed_size() ? count_fixed_size() : scan_for_table();
  }
  if (!records_) records_ = count_records(input_);
}

void InputReader::scan_for_table(RestartLog* log) {
  index_path_.clear();
  table_offset_ = tables_->size();
  ranks_ = build_table(input_, *tables_, log);
  records_ = ranks_->records;
}

uint64_t InputReader::read(uint64_t first, PositionCursor& cursor, RecordSink& sink) {
  if (records_ && cursor.peek_below(first + *records_).empty()) return *records_;
  if (can_fetch()) {
    fetch(first, cursor, sink);
    return ranks_->records;
  }
  const uint64_t found = select_in_one_pass(input_, first, cursor, sink);
  if (records_.value_or(found) != found) input_.source().throw_changed();
  return found;
}

/// Another process may have removed or replaced the index since it was consulted.
std::unique_ptr<RankTable> InputReader::open_index_table(
    std::unique_ptr<RangeReader>& index) const {
  Context& context = input_.context();
  try {
    index = open_index(index_path_, input_);
  } catch (const IoError& error) {
    if (error.code() != std::errc::no_such_file_or_directory) throw;
    throw BadIndex("it was removed");
  }
  return make_paged_table(*ranks_, [&, this](std::span<ReadRequest> requests) {
    for (ReadRequest& request : requests) request.offset += table_offset_;
    try {
      index->read_all(requests, context.ledger().index);
    } catch (const InputError&) {
      throw BadIndex("it is cut short");
    }
  });
}

void InputReader::fetch(uint64_t first, PositionCursor& cursor, RecordSink& sink) {
  Context& context = input_.context();
  std::unique_ptr<RangeReader> index;
  std::unique_ptr<RankTable> table;
  if (!index_path_.empty()) {
    table = open_index_table(index);
  } else if (input_.layout().has_fixed_size()) {
    table = make_arithmetic_table(input_.layout(), ranks_->bytes, ranks_->cell_size);
  } else {
    table = make_paged_table(*ranks_, [&](std::span<ReadRequest> requests) {
      for (const ReadRequest& request : requests) {
        tables_->read_at(table_offset_ + request.offset, {request.data, request.size});
      }
    });
  }
  try {
    const auto loader =
        restarts_ ? make_span_loader(input_, *ranks_,
                                     {*index, *restarts_, ranks_->salt, context.ledger().index})
                  : make_plain_loader(input_, *ranks_);
    fetch_records({input_, *ranks_, *table, first}, *loader, cursor, sink);
  } catch (const BadIndex&) {
    if (!index_path_.empty()) throw;
    input_.source().throw_changed();
  }
}

}  // namespace ladle
