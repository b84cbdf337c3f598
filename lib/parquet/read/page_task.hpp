#pragma once

#include <future>
#include <memory>

#include "base/mutex.hpp"
#include "parquet/read/page_map.hpp"
#include "parquet/read/page_memory.hpp"
#include "parquet/read/slice_picker.hpp"

namespace ladle::parquet {

/// The wanted rows of a row group, which are read leaf by leaf. A group of very many rows has
/// several rounds.
struct Round {
  Round(MemoryRoom& room, Context& context) : store(room, context) {}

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

  /// Where the map does not know the rows: so many are in the pages that were counted so far.
  std::atomic<uint64_t> counted_rows = 0;
};

/// Some neighbouring pages of one leaf, which any thread can read and decode.
struct PageTask {
  std::shared_ptr<Round> round;
  /// Null in a round that needs no leaf of the file.
  std::shared_ptr<ChunkRead> chunk;
  std::span<const MappedPage> pages;
  bool ends_chunk = false;

  std::unique_ptr<PageMemory::Reservation> reservation;
  /// Where each page lies in the reservation's buffer.
  std::vector<size_t> places;
  /// Where the map does not know the rows, each task counts its own and tells the next.
  std::future<uint64_t> first_row;
  std::promise<uint64_t> end_row;

  PickedSlices picked;

  /// Fills `picked`, and gives the reservation back. Throws InputError.
  void run(const ParquetFile& file, Scheduler& scheduler, size_t block_bytes);
};

}  // namespace ladle::parquet
