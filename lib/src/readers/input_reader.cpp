#include "readers/input_reader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/url.hpp"
#include "formats/fixed_size/fixed_size.hpp"
#include "index/index_location.hpp"
#include "index/paged_table.hpp"
#include "index/table_builder.hpp"
#include "readers/parquet/parquet_reader.hpp"
#include "scan/chunk_reader.hpp"
#include "scan/one_pass.hpp"
#include "scan/read_ahead.hpp"
#include "storage/side_by_side.hpp"

namespace ladle {

std::unique_ptr<RecordReader> RecordReader::open(const std::filesystem::path& location,
                                                 const ReaderSetting& setting) {
  return std::make_unique<InputReader>(location, setting);
}

InputReader::InputReader(const std::filesystem::path& location, const ReaderSetting& setting)
    : setting_(setting), input_(location, setting.options, setting.context) {}

ReaderFacts InputReader::facts() const {
  const ByteSource& source = input_.source();
  const ReadCosts costs = source.costs();
  // A larger plain file has enough chunks for all threads, and enough ranges to keep a link busy.
  const uint64_t largest_for_a_lane =
      costs.link ? kSmallObjectBytes : setting_.context.threads() * 2 * kMiB;
  const bool is_small = source.size() <= largest_for_a_lane &&
                        costs.batch_bytes <= usual_chunk_size(setting_.context);
  return {.can_reread = source.can_seek(),
          .can_rank = input_.is_plain(),
          .can_fetch = ranks_.has_value(),
          .has_index = static_cast<bool>(index_),
          .has_index_to_migrate = migration_.has_value(),
          .records = records_,
          .stored_bytes = source.size(),
          .spans = restarts_ ? restarts_->entries - 1 : 0,
          .suits_a_lane = source.can_seek() && (!input_.is_plain() || is_small),
          .window_bytes = input_.window_bytes(),
          .tag = source.stamp().tag,
          .has_pairs = input_.has_pairs()};
}

void InputReader::read_head() {
  if (input_.has_read_head()) return;
  if (setting_.options.save_index) new_index_path(input_);  // Refuses a pipe before waiting on it.
  if (setting_.header != nullptr) {
    setting_.header->admit(input_);
  } else {
    input_.read_head([](std::string_view /*header*/) {});
  }
  input_.context().progress("opening", 0, 0);
}

std::unique_ptr<RecordReader> InputReader::hand_over() {
  if (input_.layout().format != &kParquet) return nullptr;
  // Its scratch file would belong to a lane's context, and outlive that.
  if (!input_.is_plain() && input_.context().is_aside()) throw NeedsWholeBudget();
  return std::make_unique<ParquetReader>(std::move(input_), setting_);
}

void InputReader::prepare(const ReadPlan& plan) {
  using Counting = ReadPlan::Counting;
  if (plan.ignores_index) forget_index();
  if (plan.spools || plan.counting != Counting::none) read_head();
  if (plan.spools) input_.spool();
  switch (plan.counting) {
    case Counting::none:
      return;
    case Counting::count_only:
      records_ = count_records(input_);
      return;
    case Counting::keep_ranks:
      return is_arithmetic() ? rank_by_arithmetic() : rank_by_scan();
    case Counting::write_index:
      return write_index();
  }
}

void InputReader::rank_by_arithmetic() {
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

void InputReader::rank_by_scan(RestartLog* log, std::optional<uint64_t> salt) {
  index_ = {};
  Context& context = input_.context();
  Spool& all_pages = setting_.rank_pages;
  if (context.is_aside()) {
    Spool pages(context, context.memory(budget::kStageBuffers));
    ranks_ = build_table(input_, pages, log, salt);
    const std::lock_guard lock(setting_.rank_pages_mutex);
    table_offset_ = all_pages.size();
    pages.replay(0, pages.size(), [&](std::string_view bytes) { all_pages.append(bytes); });
  } else {
    table_offset_ = all_pages.size();
    ranks_ = build_table(input_, all_pages, log, salt);
  }
  records_ = ranks_->records;
}

const RankSummary& InputReader::export_ranks(const ByteConsumer& consume) const {
  setting_.rank_pages.replay(table_offset_, TableShape(ranks_->cells()).total_bytes(), consume);
  return *ranks_;
}

void InputReader::import_ranks(const RankSummary& ranks, const std::filesystem::path& file,
                               uint64_t offset) {
  index_ = {file};
  table_offset_ = offset;
  records_ = ranks.records;
  ranks_ = ranks;
}

uint64_t InputReader::take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                           RecordSink& sink) {
  read_head();
  if (records_ && cursor.peek_below(first + *records_).empty()) return *records_;
  if (taking == ReadPlan::Taking::fetch && ranks_) {
    fetch(first, cursor, sink);
    return ranks_->records;
  }
  const uint64_t found = take_in_one_pass(input_, open_chunks(), first, cursor, sink);
  if (records_.value_or(found) != found) input_.source().throw_changed();
  return found;
}

std::unique_ptr<ChunkStream> InputReader::open_chunks() {
  if (setting_.ahead != nullptr) return setting_.ahead->open(input_);
  return std::make_unique<ChunkReader>(input_, input_.context(),
                                       Pass{.stage = "reading", .takes_records = true});
}

void InputReader::fetch(uint64_t first, PositionCursor& cursor, RecordSink& sink) {
  const RankSummary& ranks = ranks_.value();
  const OpenTable opened = kept_open_.table ? OpenTable() : open_table();
  const auto& [index, table] = kept_open_.table ? kept_open_ : opened;
  try {
    if (index && restarts_) {
      index->expect_often({restarts_->entries_offset, restarts_->entries * sizeof(RestartEntry)});
    }
    Meter& index_meter = setting_.context.ledger().index;
    const std::unique_ptr<CellLoader> loader =
        index && restarts_
            ? make_span_loader(input_, ranks, {*index, *restarts_, ranks.salt, index_meter})
            : make_plain_loader(input_, ranks, cursor.density());
    fetch_records({input_, ranks, *table, first}, *loader, cursor, sink);
  } catch (const BadIndex&) {
    if (index) throw;
    input_.source().throw_changed();  // The table is this job's own.
  }
}

void InputReader::look_up(PositionBatch positions) const {
  if (!ranks_) return;
  const OpenTable opened = open_table();
  while (!positions.empty()) {
    const uint64_t end = opened.table->locate(positions, 0).end_record();
    positions = {std::ranges::lower_bound(positions, end), positions.end()};
  }
}

void InputReader::keep_index_open() {
  if (ranks_) kept_open_ = open_table();
}

InputReader::OpenTable InputReader::open_table() const {
  OpenTable opened;
  if (index_) opened.index = reopen_index();
  opened.table = open_rank_table(opened.index.get());
  return opened;
}

std::unique_ptr<RankTable> InputReader::open_rank_table(const RangeReader* index) const {
  if (index != nullptr) {
    return make_paged_table(*ranks_, [this, index](std::span<ReadRequest> requests) {
      for (ReadRequest& request : requests) request.offset += table_offset_;
      try {
        index->read_all(requests, setting_.context.ledger().index);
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

uint64_t InputReader::scan_columns(ColumnScanner& scanner) {
  read_head();
  return scanner.scan(input_, open_chunks());
}

BlockProbe InputReader::open_probe(const ProbeOptions& options) {
  return {input_, options};
}

Piece InputReader::as_piece() {
  const ByteSource& source = input_.source();
  if (is_url(source.location()) && !source.can_seek()) {
    throw UsageError(source.name() +
                     " cannot be read by ranges, which a cluster needs; download it");
  }
  if (source.location().empty() || !source.can_seek()) {
    throw UsageError(source.name() +
                     " can be read only once; a cluster needs files on shared storage");
  }
  read_head();
  if (const auto successor = hand_over()) {
    successor->read_head();
    return successor->as_piece();
  }
  consult_index();
  if (migration_) note_earlier_rules(migration_->path);  // A task has only a part of the file.
  Piece piece{.path = source.location(),
              .version = source.version(),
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

/// From the first chunk of a plain input.
std::optional<uint64_t> InputReader::estimate_records() {
  if (records_ || !input_.is_plain()) return records_;
  if (estimate_) return estimate_;
  read_head();
  ChunkReader chunks(input_, input_.context(), {.stage = "estimating", .is_glimpse = true});
  const Chunk* head = chunks.next();
  if (head == nullptr) return 0;
  const uint64_t bytes = input_.source().size() - input_.layout().data_start;
  estimate_ = static_cast<uint64_t>(__uint128_t{head->records} * bytes / (head->end - head->begin));
  return estimate_;
}

Traffic InputReader::predict_traffic(const ReadPlan& plan, double share) {
  const ReadCosts costs = input_.source().costs();
  const uint64_t size = input_.source().size();
  const Traffic scan = input_.source().traffic_of_scan();
  Traffic traffic;
  if (scan.requests == 0) return traffic;
  if (plan.counting != ReadPlan::Counting::none) traffic += scan;
  if (plan.taking == ReadPlan::Taking::one_pass) return traffic += scan;

  const auto records = static_cast<double>(estimate_records().value_or(0));
  const auto chance_in = [&](double parts) { return chance_to_need(records / parts + 1, share); };
  if (ranks_ && index_.remote) {
    const auto bytes = static_cast<double>(TableShape(ranks_->cells()).total_bytes());
    const double pages = std::ceil(bytes / kPageSize);
    if (index_.remote->traffic_of_scan().requests > 0)
      traffic += traffic_of_fetch(bytes, pages, chance_in(pages), 0);
  }
  if (restarts_) {
    const auto spans = static_cast<double>(restarts_->entries - 1);
    const double needed = spans * chance_in(spans);
    const double window_bytes =
        static_cast<double>(restarts_->entries_offset - restarts_->windows_offset);
    if (index_.remote && window_bytes > 0) traffic += {needed, needed / spans * window_bytes};
    return traffic += {needed, needed / spans * static_cast<double>(size)};
  }
  const auto blocks = static_cast<double>(divide_up(size, input_.context().block_size()));
  const Traffic scattered = traffic_of_fetch(static_cast<double>(size), blocks, chance_in(blocks),
                                             costs.scattered_gap_bytes);
  const double mean_gap = static_cast<double>(size) / records * (1 / share - 1);
  const bool scans = mean_gap < static_cast<double>(costs.break_even_gap_bytes);
  return traffic += scans ? scan : scattered;
}

bool InputReader::is_refetch_costly(uint64_t wanted, uint64_t blocks,
                                    uint64_t scanned_bytes) const {
  const ByteSource& source = input_.source();
  return wanted >= blocks / source.costs().refetch_matters_from_one_block_in &&
         !source.stays_cached(scanned_bytes);
}

}  // namespace ladle
