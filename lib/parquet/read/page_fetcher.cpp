#include "parquet/read/page_fetcher.hpp"

#include <algorithm>

#include "parquet/memory_shares.hpp"

namespace ladle::parquet {
namespace {

/// Small pages share a task up to this size.
constexpr uint64_t kTaskBytes = 512 * kKiB;

/// Assembling rows needs one block of each leaf in memory, so wide tables get small blocks. But
/// each block in a scratch file costs one read.
size_t block_bytes_for(const RowRecipe& recipe, const Context& context) {
  const uint64_t of_all = std::max<uint64_t>(context.memory(budget::parquet::kBlocks), kMiB);
  return std::clamp<size_t>(of_all / std::max<size_t>(recipe.slots.size(), 1), kKiB / 4, 32 * kKiB);
}

uint64_t page_memory_of(const Context& context) {
  return context.memory(budget::parquet::kPages) +
         context.part_of(budget::parquet::kPagesAllowance);
}

unsigned decoding_threads(const RowPass& pass) {
  const Context& context = pass.file.context();
  const ReadCosts costs = pass.file.source().costs();
  const unsigned wanted = std::max(context.threads(), costs.link ? costs.waiting_threads : 1);
  // Each thread retains a buffer, and the heap memory that its pages were decompressed into.
  constexpr uint64_t kBytesPerThread = 5 * kMiB;
  return static_cast<unsigned>(
      std::clamp<uint64_t>(page_memory_of(context) / kBytesPerThread, 1, wanted));
}

/// Pages are fetched whole, so a scan pays off only if nearly all pages are needed. That is the
/// case when all leaves and many rows are wanted.
double mean_gap_of(const RowPass& pass) {
  constexpr double kDenseFraction = 0.01;
  const bool reads_all_leaves = pass.recipe.slots.size() == pass.file.schema().leaves().size();
  const bool is_dense = pass.cursor == nullptr || pass.cursor->density() >= kDenseFraction;
  return reads_all_leaves && is_dense ? 0 : Scheduler::kFarApart;
}

}  // namespace

PageFetcher::PageFetcher(const RowPass& pass)
    : pass_(pass),
      context_(pass.file.context()),
      block_bytes_(block_bytes_for(pass.recipe, context_)),
      ranges_(pass.file.open_ranges(ByteSource::Reads::whole_pages)),
      scheduler_(*ranges_, pass.file.source().costs(), pass.file.source().size(), mean_gap_of(pass),
                 pass.file.input().options().max_gap, context_),
      room_{context_.memory(budget::parquet::kSlices) +
            context_.part_of(budget::parquet::kSlicesAllowance)},
      memory_(page_memory_of(context_), decoding_threads(pass)),
      rounds_(pass, *ranges_, room_),
      pipeline_(
          context_.pool(), decoding_threads(pass), [this](PageTask& task) { return plan(task); },
          [this](PageTask& task) { task.run(pass_.file, scheduler_, block_bytes_); }) {
  if (pass.cursor == nullptr)
    scheduler_.count_as_scan(pass.file.input().scan_meter(context_.ledger()));
}

bool PageFetcher::plan(PageTask& task) {
  task.picked = {};
  task.pages = {};
  task.chunk.reset();
  task.round.reset();
  if (!chunk_ && !rounds_.has_chunk()) round_ = rounds_.next_round();
  if (!round_) return false;
  task.round = round_;
  if (pass_.recipe.slots.empty()) return true;
  if (!chunk_) {
    chunk_ = rounds_.next_chunk();
    next_page_ = 0;
    next_first_row_ = {};
  }
  plan_pages(task);
  return true;
}

void PageFetcher::plan_pages(PageTask& task) {
  const bool is_first = next_page_ == 0;
  const bool is_past_wanted = chunk_->counted_rows > round_->wanted.end();
  task.chunk = chunk_;
  if (!is_past_wanted) task.pages = take_pages();
  task.ends_chunk = is_past_wanted || next_page_ == chunk_->map.pages.size();
  if (!task.pages.empty()) schedule(task, is_first);
  if (task.ends_chunk) chunk_.reset();
}

std::span<const MappedPage> PageFetcher::take_pages() {
  const PageMap& map = chunk_->map;
  // Each task copies the dictionary, so a task must be large enough to justify the copy.
  const uint64_t most_bytes =
      std::max(kTaskBytes, map.dictionary ? map.dictionary->uncompressed_size / 2 : 0);
  const auto rest = std::span(map.pages).subspan(next_page_);
  size_t count = 0;
  for (uint64_t uncompressed_size = 0; count < rest.size(); ++count) {
    const MappedPage& page = rest[count];
    uncompressed_size +=
        std::max<uint64_t>(page.uncompressed_size, kKiB);  // An open page has overhead.
    const uint64_t extent = page.stored.end() - rest.front().stored.offset;
    if (count > 0 && std::max(uncompressed_size, extent) > most_bytes) break;
  }
  next_page_ += count;
  return rest.first(count);
}

void PageFetcher::schedule(PageTask& task, bool is_first) {
  const std::optional<MappedPage>& dictionary = chunk_->map.dictionary;
  std::vector<Extent> ranges;
  // The decoder has a copy of the dictionary, with a pointer to each value.
  uint64_t bytes = dictionary ? dictionary->stored.size + 3 * dictionary->uncompressed_size : 0;
  for (const MappedPage& page : task.pages) {
    ranges.push_back(page.stored);
    bytes += page.stored.size + page.uncompressed_size;
  }
  task.reservation = std::make_unique<PageMemory::Reservation>(memory_, bytes);
  if (is_first && dictionary) {
    chunk_->dictionary_place =
        scheduler_.place_all(chunk_->dictionary_batch, {&dictionary->stored, 1}).front();
  }
  task.places = scheduler_.place_all(task.reservation->batch, ranges);
  if (pass_.cursor != nullptr) pass_.tally.add_fetched(task.pages.size());
  task.end_row = {};
  task.first_row = std::exchange(next_first_row_, task.end_row.get_future());
}

}  // namespace ladle::parquet
