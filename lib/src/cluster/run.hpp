#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/record_sink.hpp"
#include "cluster/scratch.hpp"
#include "spill/frame.hpp"
#include "spill/spool.hpp"

// Nearly all that the steps of a cluster exchange is in *runs*. A run is one scratch file with
// records that are sorted by a 64-bit word:
//
//   the records, in frames │ optionally a frame for each, with only its size │ fences
//
// The fences say where the words begin, at even steps through the file. So any step can read the
// records of one range of words from many runs, and each task needs to write just one file.

namespace ladle::cluster {

/// An inclusive range of words.
struct WordRange {
  uint64_t first = 0;
  uint64_t last = UINT64_MAX;

  bool overlaps(const WordRange& other) const { return first <= other.last && other.first <= last; }
  bool holds(const WordRange& other) const { return first <= other.first && other.last <= last; }
};

/// Describes a run. A run without records has no file.
struct Run {
  std::string file = {};
  WordRange words = {};
  uint64_t records = 0;
  /// The size of the frames with their fragments.
  uint64_t frame_bytes = 0;
  uint64_t fences = 0;
  bool lists_sizes = false;
};

/// The word of a task's record, if the runs of all tasks are to follow each other.
constexpr unsigned kBitsWithinTask = 43;
constexpr uint64_t word_in_task(uint64_t task, uint64_t record) {
  return task << kBitsWithinTask | record;
}

/// Writes a run. The position of each record is its word, and the words must not decrease.
class RunWriter final : public RecordSink {
 public:
  /// See ScratchWriter for `siblings`.
  RunWriter(const Scratch& scratch, Context& context, bool lists_sizes = false,
            size_t siblings = 1);

  void write(uint64_t word, std::string_view fragment, bool last) override;

  template <class Value>
  void write_value(uint64_t word, const Value& value) {
    write(word, {reinterpret_cast<const char*>(&value), sizeof value}, true);
  }

  Run finish();

  /// Where a record begins.
  struct Fence {
    uint64_t word;
    uint64_t offset;
    uint64_t record;
  };

 private:
  void add_fence(uint64_t word);

  ScratchWriter file_;
  Run run_;
  std::optional<Spool> sizes_;
  std::vector<Fence> fences_;
  size_t most_fences_;
  uint64_t fence_spacing_ = 4 * kKiB;
  uint64_t record_bytes_ = 0;
  bool is_open_ = false;
};

/// Passes the records of several runs to `sink` in the order of their words, as far as those lie in
/// `range`. Records with equal words keep the order of their runs.
void merge_runs(const Scratch& scratch, std::span<const Run> runs, WordRange range,
                Context& context, RecordSink& sink);

/// The same with a function for `sink`, for records of at most one frame.
void for_each_entry(const Scratch& scratch, std::span<const Run> runs, WordRange range,
                    Context& context,
                    const std::function<void(uint64_t word, std::string_view entry)>& visit);

/// Like `merge_runs`, but gives only the size of each record. If all runs list their sizes, it
/// reads no record.
void for_each_size(const Scratch& scratch, std::span<const Run> runs, WordRange range,
                   Context& context,
                   const std::function<void(uint64_t word, uint64_t size)>& visit);

}  // namespace ladle::cluster
