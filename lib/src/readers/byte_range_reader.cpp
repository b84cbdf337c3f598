#include "readers/byte_range_reader.hpp"

#include <algorithm>
#include <utility>

#include "formats/fixed_size/fixed_size.hpp"
#include "index/paged_table.hpp"
#include "index/table_builder.hpp"
#include "scan/chunk_reader.hpp"
#include "scan/one_pass.hpp"
#include "scan/read_ahead.hpp"

namespace ladle {

ReaderFacts ByteRangeReader::facts() const {
  const ByteSource& source = input_.source();
  const Codec* const codec = input_.codec();
  const bool has_restarts = codec != nullptr && codec->restarts != Codec::Restarts::nowhere;
  return {.can_reread = source.can_seek(),
          .can_rank = input_.is_plain(),
          .can_fetch = ranks_.has_value(),
          .can_be_indexed = source.can_seek() && (input_.is_plain() || has_restarts),
          .has_index = static_cast<bool>(index_),
          .has_index_to_migrate = migration_.has_value(),
          .records = records_,
          .stored_bytes = source.size(),
          .spans = restarts_ ? restarts_->entries - 1 : 0,
          .is_read_in_chunks = true,
          .window_bytes = input_.window_bytes(),
          .costs = source.costs(),
          .has_pairs = input_.has_pairs()};
}

void ByteRangeReader::prepare(const ReadPlan& plan, Context& context) {
  using Counting = ReadPlan::Counting;
  if (plan.ignores_index) forget_index();
  if (plan.spools) input_.spool(context);
  switch (plan.counting) {
    case Counting::none:
      return;
    case Counting::count_only:
      records_ = count_records(input_, context);
      return;
    case Counting::keep_ranks:
      return is_arithmetic() ? rank_by_arithmetic() : rank_by_scan(context);
    case Counting::write_index:
      return write_index(context);
  }
}

void ByteRangeReader::rank_by_arithmetic() {
  const Layout& layout = input_.layout();
  RankSummary ranks;
  ranks.bytes = input_.source().size();
  ranks.cell_size = input_.cell_size();
  ranks.records = (ranks.bytes - layout.data_start) / layout.record_size;
  const std::string fault = fault_in_size(layout, ranks.bytes - layout.data_start);
  if (!fault.empty()) throw InputError(input_.name() + ": " + fault);
  records_ = ranks.records;
  ranks_ = std::move(ranks);
}

void ByteRangeReader::rank_by_scan(Context& context, RestartLog* log,
                                   std::optional<uint64_t> salt) {
  index_ = {};
  Spool& all_pages = setting_.rank_pages;
  if (context.is_for_worker()) {
    Spool pages(context, context.memory(budget::kStageBuffers));
    ranks_ = build_table(input_, pages, context, log, salt);
    const Lock lock(setting_.rank_pages_mutex);
    table_offset_ = all_pages.size();
    pages.replay(0, pages.size(), [&](std::string_view bytes) { all_pages.append(bytes); });
  } else {
    table_offset_ = all_pages.size();
    ranks_ = build_table(input_, all_pages, context, log, salt);
  }
  records_ = ranks_->records;
}

const RankSummary& ByteRangeReader::export_ranks(const ByteConsumer& consume) const {
  setting_.rank_pages.replay(table_offset_, TableShape(ranks_->cells()).total_bytes(), consume);
  return *ranks_;
}

void ByteRangeReader::import_ranks(const RankSummary& ranks, const std::filesystem::path& file,
                                   uint64_t offset, Context& context) {
  index_ = place_of_new_index(file, input_, context);
  table_offset_ = offset;
  records_ = ranks.records;
  ranks_ = ranks;
}

uint64_t ByteRangeReader::take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                               RecordSink& sink, Context& context) {
  if (records_ && cursor.peek_below(first + *records_).empty()) return *records_;
  if (taking == ReadPlan::Taking::fetch && ranks_) {
    fetch(first, cursor, sink, context);
    return ranks_->records;
  }
  const uint64_t found =
      take_in_one_pass(input_, open_chunks(context), first, cursor, sink, context);
  if (records_.value_or(found) != found) input_.source().throw_changed();
  return found;
}

std::unique_ptr<ChunkStream> ByteRangeReader::open_chunks(Context& context) {
  if (setting_.ahead != nullptr) return setting_.ahead->open(input_);
  return std::make_unique<ChunkReader>(input_, context,
                                       Pass{.stage = "reading", .takes_records = true});
}

void ByteRangeReader::fetch(uint64_t first, PositionCursor& cursor, RecordSink& sink,
                            Context& context) {
  const RankSummary& ranks = ranks_.value();
  const OpenTable opened = kept_open_.table ? OpenTable() : open_table(context);
  const auto& [index, table] = kept_open_.table ? kept_open_ : opened;
  try {
    if (index && restarts_) {
      index->expect_often({restarts_->entries_offset, restarts_->entries * sizeof(RestartEntry)});
    }
    Meter& index_meter = context.ledger().index;
    const std::unique_ptr<CellLoader> loader =
        index && restarts_
            ? make_span_loader(input_, ranks, {*index, *restarts_, ranks.salt, index_meter},
                               context)
            : make_plain_loader(input_, ranks, cursor.density(), context);
    fetch_records({input_, ranks, *table, first, context}, *loader, cursor, sink);
  } catch (const BadIndex&) {
    if (index) throw;
    input_.source().throw_changed();  // This job built the table, so the file must have changed.
  }
}

void ByteRangeReader::look_up(PositionBatch positions, Context& context) const {
  if (!ranks_) return;
  const OpenTable opened = open_table(context);
  while (!positions.empty()) {
    const uint64_t end = opened.table->locate(positions, 0).end_record();
    positions = {std::ranges::lower_bound(positions, end), positions.end()};
  }
}

void ByteRangeReader::keep_index_open(Context& context) {
  if (ranks_) kept_open_ = open_table(context);
}

ByteRangeReader::OpenTable ByteRangeReader::open_table(Context& context) const {
  OpenTable opened;
  if (index_) opened.index = reopen_index(context);
  opened.table = open_rank_table(opened.index.get(), context);
  return opened;
}

std::unique_ptr<RankTable> ByteRangeReader::open_rank_table(const RangeReader* index,
                                                            Context& context) const {
  if (index != nullptr) {
    return make_paged_table(
        *ranks_, [this, index, &meter = context.ledger().index](std::span<ReadRequest> requests) {
          for (ReadRequest& request : requests) request.offset += table_offset_;
          try {
            index->read_all(requests, meter);
          } catch (const InputError&) {
            throw BadIndex("it is cut short");
          }
        });
  }
  if (is_arithmetic())
    return make_arithmetic_table(input_.layout(), ranks_->bytes, ranks_->cell_size);
  return make_paged_table(*ranks_, [this](std::span<ReadRequest> requests) {
    for (const ReadRequest& request : requests) {
      setting_.rank_pages.read_at(table_offset_ + request.offset, {request.data, request.size});
    }
  });
}

uint64_t ByteRangeReader::scan_columns(ColumnScanner& scanner, Context& context) {
  return scanner.scan(input_, open_chunks(context), context);
}

Piece ByteRangeReader::as_piece(Context& context) {
  const ByteSource& source = input_.source();
  consult_index(context);
  // A cluster task reads only part of the file, so it cannot renew the index.
  if (migration_) note_earlier_rules(migration_->path, context);
  Piece piece{.path = source.location(),
              .version = source.version(context),
              .can_rank = input_.is_plain(),
              .end = source.size(),
              .table_digest = setting_.header->digest_of_additions(),
              .first_reads = input_.layout().first_reads};
  piece.counted = input_.is_empty() ? 0 : records_;
  if (ranks_) {
    piece.cut = Piece::Cut::at_records;
  } else if (!piece.counted && input_.can_cut_at_lines()) {
    piece.cut = Piece::Cut::at_lines;
  }
  return piece;
}

}  // namespace ladle
