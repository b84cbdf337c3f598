#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "base/record_sink.hpp"
#include "selection/groups/grouping.hpp"

namespace ladle {

/// The records that have been among their groups' first, in memory, so that a second pass is not
/// needed. If they do not fit, it gives up.
class Leaders {
 public:
  /// Copies of some records in order, which any thread can make.
  class Parcel {
    friend class Leaders;

    void add(const Record& record);
    template <class Visit>
    void for_each(Visit visit) const;

    std::string frames_;
    uint64_t first_position_ = 0;
  };

  Leaders(Context& context, uint64_t memory) : context_(context), limit_(memory / 2) {}

  /// False once it has given up. Thread-safe.
  bool is_whole() const { return is_whole_; }
  /// Thread-safe.
  Parcel pack(std::span<const Record> records);

  /// Takes the next parcels. `grouping` has their members already, and no later ones.
  void add(std::span<Parcel> parcels, Grouping& grouping);

  void replay(RecordSink& sink) const;

 private:
  void drop_overtaken(Grouping& grouping);
  static uint64_t bytes_of(const Parcel& parcel);

  Context& context_;
  uint64_t limit_;  // The other half is for the holes that parcels leave in the heap.
  std::atomic<bool> is_whole_ = true;
  std::vector<Parcel> parcels_;
  uint64_t bytes_ = 0;
};

}  // namespace ladle
