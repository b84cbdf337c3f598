#pragma once

#include <future>
#include <memory>

#include "base/mutex.hpp"
#include "parquet/read/page_map.hpp"
#include "parquet/read/page_memory.hpp"
#include "parquet/read/slice_picker.hpp"

namespace ladle::parquet {

/// A set of wanted rows in one row group, which are read leaf by leaf. A row group with very many
/// rows is read in several rounds.
struct Round {
  Round(MemoryQuota& room, Context& context) : store(room, context) {}

  size_t group = 0;
  RowSet wanted;
  SliceStore store;
};

/// What the tasks of one leaf share in a round.
struct ChunkRead {
  const RowRecipe::Slot* slot = nullptr;
  PageMap map;

  /// The first task that needs the dictionary reads it.
  Mutex dictionary_mutex;
  ReadBatch dictionary_batch;
  size_t dictionary_place = 0;
  std::unique_ptr<Page> dictionary LADLE_GUARDED_BY(dictionary_mutex);

  /// The number of rows in the pages that were counted so far. Used only if the map does not know
  /// the pages' rows.
  std::atomic<uint64_t> counted_rows = 0;
};

/// Some neighbouring pages of one leaf. Any thread can read and decode them.
struct PageTask {
  std::shared_ptr<Round> round;
  /// Null in a round that needs no leaf of the file.
  std::shared_ptr<ChunkRead> chunk;
  std::span<const MappedPage> pages;
  bool ends_chunk = false;

  std::unique_ptr<PageMemory::Reservation> reservation;
  /// Where each page lies in the reservation's buffer.
  std::vector<size_t> places;
  /// If the map does not know the pages' rows, each task counts its own rows and passes the running
  /// total to the next task.
  std::future<uint64_t> first_row;
  std::promise<uint64_t> end_row;

  PickedSlices picked;

  /// Fills `picked`, and releases the reservation. Throws InputError.
  void run(const ParquetFile& file, Scheduler& scheduler, size_t block_bytes);
};

}  // namespace ladle::parquet
