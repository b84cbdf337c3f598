#pragma once

#include "positions/stream_algebra.hpp"
#include "selection/reorderer.hpp"
#include "spill/spool.hpp"
#include "storage/context.hpp"

namespace ladle {

/// The positions of --at: sorted for one forward pass, on disk if need be, and with the way back to
/// the order of their file. Thread-safe.
class PositionList {
 public:
  /// Reads the whole file, which may be compressed. Throws InputError for a bad line.
  PositionList(const SampleOptions& options, Context& context, uint64_t memory);

  /// For messages.
  const std::string& name() const { return name_; }
  uint64_t size() const { return sorted_.size() / sizeof(uint64_t); }
  /// The fewest records among which all the positions exist.
  uint64_t records_needed() const { return records_needed_; }
  bool has_repeats() const { return has_repeats_; }
  bool was_sorted_on_disk() const { return was_sorted_on_disk_; }

  /// In ascending order, with repeats. Both are valid as long as this is.
  Positions open() const;
  /// Takes their records back to the file's order. Empty if that ascends.
  Order order() const;

 private:
  void read(const SampleOptions& options, Context& context);
  void sort(Context& context, uint64_t memory);

  std::string name_;
  Spool sorted_;
  /// Where each of `sorted_` stood in the file.
  Spool places_;
  uint64_t records_needed_ = 0;
  bool ascends_ = true;
  bool has_repeats_ = false;
  bool was_sorted_on_disk_ = false;
};

}  // namespace ladle
