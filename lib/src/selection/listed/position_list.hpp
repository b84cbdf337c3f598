#pragma once

#include "positions/stream_algebra.hpp"
#include "selection/reorderer.hpp"
#include "spill/spool.hpp"
#include "storage/context.hpp"

namespace ladle {

/// The positions of --at, sorted for one forward pass, on disk if necessary. The list also
/// remembers their order in the file. Thread-safe.
class PositionList {
 public:
  /// Reads the whole file, which may be compressed. Throws InputError for a bad line.
  PositionList(const SampleOptions& options, Context& context, uint64_t memory);

  /// The file's name, for messages.
  const std::string& name() const { return name_; }
  uint64_t size() const { return sorted_.size() / sizeof(uint64_t); }
  /// The highest position plus one, which is the fewest records that the population must have.
  uint64_t records_needed() const { return records_needed_; }
  bool has_repeats() const { return has_repeats_; }
  bool was_sorted_on_disk() const { return was_sorted_on_disk_; }

  /// Returns the positions in ascending order, with repeats. The results of `open` and `order` are
  /// valid as long as this list is.
  Positions open() const;
  /// Returns the Order that puts the fetched records into the order of the file. Returns an empty
  /// Order if the file's positions already ascend.
  Order order() const;

 private:
  void read(const SampleOptions& options, Context& context);
  void sort(Context& context, uint64_t memory);

  std::string name_;
  Spool sorted_;
  /// For each entry of `sorted_`, its index in the file.
  Spool places_;
  uint64_t records_needed_ = 0;
  bool ascends_ = true;
  bool has_repeats_ = false;
  bool was_sorted_on_disk_ = false;
};

}  // namespace ladle
