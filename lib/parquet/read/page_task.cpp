#include "parquet/read/page_task.hpp"

#include "parquet/page_header.hpp"

namespace ladle::parquet {
namespace {

struct OpenPage {
  std::unique_ptr<Page> page;
  uint64_t entries;
  uint64_t rows;
};

class PageWork {
 public:
  PageWork(PageTask& task, const ParquetFile& file, Scheduler& scheduler)
      : task_(task),
        chunk_(*task.chunk),
        file_(file),
        scheduler_(scheduler),
        leaf_(file.schema().leaves()[chunk_.slot->leaf]),
        reservation_(std::move(task.reservation)),
        end_row_(std::move(task.end_row)) {}

  void run(size_t block_bytes) {
    try {
      const Page* const dictionary = open_dictionary();
      scheduler_.read(reservation_->batch);
      const std::unique_ptr<Decoder> decoder =
          file_.footer().open_decoder(chunk_.slot->leaf, dictionary);
      SlicePicker picker(*decoder, *chunk_.slot, task_.round->wanted, task_.round->store,
                         block_bytes, RowLimit(file_), task_.picked);
      chunk_.map.knows_rows ? pick_known_rows(picker) : pick_counted_rows(picker);
      picker.finish();
    } catch (...) {
      // The next task may be waiting for its first row number. This task's error is reported first,
      // so any number will do.
      if (!has_told_next_ && !chunk_.map.knows_rows) end_row_.set_value(task_.round->wanted.end());
      throw;
    }
  }

 private:
  void pick_known_rows(SlicePicker& picker) const {
    OpenPage open{};
    for (size_t i = 0; i < task_.pages.size(); ++i) {
      // Keep the previous page alive, because the decoder may still point into it.
      const OpenPage before = std::exchange(open, open_data(i));
      if (open.rows != task_.pages[i].rows) {
        throw Damaged("a page has other rows than expected, which --no-index may get around");
      }
      picker.pick(*open.page, open.entries, task_.pages[i].first_row, open.rows);
    }
  }

  void pick_counted_rows(SlicePicker& picker) {
    std::vector<OpenPage> pages;
    uint64_t rows = 0;
    for (size_t i = 0; i < task_.pages.size(); ++i) rows += pages.emplace_back(open_data(i)).rows;
    uint64_t row = task_.first_row.valid() ? task_.first_row.get() : 0;
    chunk_.counted_rows = row + rows;
    end_row_.set_value(row + rows);
    has_told_next_ = true;
    if (task_.ends_chunk && row + rows != file_.rows_of(task_.round->group)) {
      throw Damaged("its pages hold another number of rows than its row group");
    }
    for (const OpenPage& open : pages) {
      picker.pick(*open.page, open.entries, row, open.rows);
      row += open.rows;
    }
  }

  OpenPage open_data(size_t index) const {
    const std::string_view bytes(reservation_->batch.buffer.data() + task_.places[index],
                                 task_.pages[index].stored.size);
    const PageHeader header = checked_header(bytes, PageHeader::Kind::data);
    if (header.entries > chunk_.map.chunk.entries) throw Damaged("a page has too many values");
    std::unique_ptr<Page> page = open(bytes, header, needed_fraction_of(task_.pages[index]));
    const uint64_t rows = page->count_rows();
    return {std::move(page), header.entries, rows};
  }

  double needed_fraction_of(const MappedPage& page) const {
    if (leaf_.highest_repetition > 0) return 1;
    const uint64_t end = task_.round->wanted.end_in(page.first_row, page.first_row + page.rows);
    return static_cast<double>(end - page.first_row) / static_cast<double>(page.rows);
  }

  /// Returns null if no page uses a dictionary.
  const Page* open_dictionary() const {
    if (!chunk_.map.dictionary) return nullptr;
    const Lock lock(chunk_.dictionary_mutex);
    if (chunk_.dictionary) return chunk_.dictionary.get();
    scheduler_.read(chunk_.dictionary_batch);
    const std::string_view bytes(chunk_.dictionary_batch.buffer.data() + chunk_.dictionary_place,
                                 chunk_.map.dictionary->stored.size);
    const PageHeader header = checked_header(bytes, PageHeader::Kind::dictionary);
    // Validate the count, because the decoder allocates memory for as many values as the header
    // states.
    const uint64_t least_bits = leaf_.type.physical == Physical::boolean
                                    ? 1
                                    : 8 * (leaf_.type.width > 0 ? leaf_.type.width : 4);
    if (header.entries > 8 * header.uncompressed_size / least_bits) {
      throw Damaged("its dictionary has more values than fit");
    }
    chunk_.dictionary = open(bytes, header, /*needed_fraction=*/1);
    return chunk_.dictionary.get();
  }

  PageHeader checked_header(std::string_view bytes, PageHeader::Kind kind) const {
    const PageHeader header = PageHeader::parse(bytes);
    if (header.kind != kind || header.stored_size > bytes.size()) {
      throw Damaged("a page is not what its place says");
    }
    // Some writers state a wrong size for the chunk, so always accept a page of ordinary size.
    if (header.uncompressed_size >
        std::max<uint64_t>(chunk_.map.chunk.uncompressed_size, 2 * kMiB)) {
      throw Damaged("a page is larger than its column");
    }
    return header;
  }

  std::unique_ptr<Page> open(std::string_view bytes, const PageHeader& header,
                             double needed_fraction) const {
    file_.context().ledger().decoded_bytes += header.uncompressed_size;
    return file_.footer().open_page(
        chunk_.slot->leaf, {bytes, chunk_.map.chunk.codec, header.is_plain, needed_fraction});
  }

  PageTask& task_;
  ChunkRead& chunk_;
  const ParquetFile& file_;
  Scheduler& scheduler_;
  const Leaf& leaf_;
  std::unique_ptr<PageMemory::Reservation> reservation_;
  std::promise<uint64_t> end_row_;
  bool has_told_next_ = false;
};

}  // namespace

void PageTask::run(const ParquetFile& file, Scheduler& scheduler, size_t block_bytes) {
  if (pages.empty()) return;
  file.naming(round->group, chunk->slot->leaf,
              [&] { PageWork(*this, file, scheduler).run(block_bytes); });
}

}  // namespace ladle::parquet
