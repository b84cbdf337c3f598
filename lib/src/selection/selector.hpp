#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "base/stopwatch.hpp"
#include "positions/sorted_run.hpp"
#include "readers/population.hpp"
#include "selection/reorderer.hpp"

namespace ladle {

/// What a selector needs of its inputs. The planner works out the rest from this.
struct Needs {
  enum class Reading {
    /// The count alone.
    nothing,
    /// The records at positions that it names.
    positions,
    /// Every record.
    everything,
    /// Every record, with its columns.
    columns,
    /// Blocks at random, and no count.
    blocks,
  };
  enum class Counting {
    unused,
    /// It can do without the count, by keeping candidates.
    helpful,
    required,
  };

  Reading reading;
  Counting count = Counting::unused;
  /// Whether it makes two passes, so that a pipe must be spooled.
  bool reads_twice = false;
  /// Whether it settles each record as it comes. It then takes no memory, and output can flow.
  bool decides_at_once = false;
  /// With `helpful`: how many records it will take.
  uint64_t wanted = 0;
};

/// A selector calls it as soon as it knows how many records it will choose. It throws if so many
/// cannot be written, which spares the work of reading them.
using SizeCheck = std::function<void(uint64_t records)>;
inline void accept_any_size(uint64_t /*records*/) {}

/// What a selector works with. The population has been prepared as the plan says.
struct SelectionContext {
  Population& population;
  uint64_t seed;
  /// The number of records, if the plan has it in advance.
  std::optional<uint64_t> records;
  /// What choosing may use.
  uint64_t memory;
  /// Takes the chosen records, in input order.
  RecordSink& selected;
  /// Takes the others; may be null.
  RecordSink* rest;
  Report& report;
  Stopwatch& stopwatch;
  /// How many populations, this among them, are being chosen from side by side.
  size_t mates = 1;
  SizeCheck check_size = accept_any_size;

  Context& context() const { return population.context(); }

  /// The same, but the chosen records go to `sink`.
  SelectionContext into(RecordSink& sink) const {
    return {population, seed, records, memory, sink, rest, report, stopwatch, mates, check_size};
  }

  /// Adds the time since the last call to one of the report's stages.
  void end_stage(double Timings::*stage) const { report.seconds.*stage += stopwatch.lap(); }

  /// Reads the records at the positions that `open` gives. If they may repeat it is called twice,
  /// and a record is still read only once. They are about the share `density` of the records, the
  /// first of which has position `first`.
  void deliver(const std::function<Positions()>& open, double density,
               Repeats repeats = Repeats::drop, uint64_t first = 0) const;
};

/// One way of choosing records. Its choice depends on the seed, the request and the records alone,
/// whatever the plan.
///
/// A new way to sample implements this class, and has a line in selectors.def. Shuffling, --rest,
/// mates, the audit and the retry after a bad index are then done around it.
class Selector {
 public:
  struct Traits {
    /// What it reads of each row, if anything.
    ColumnNames columns = {};
    /// Tells whether it could part the mates of paired alignments.
    KeptTogether kept_together = {};
    /// False if its own option says how many records it takes, so that a call needs no -n.
    bool takes_count = true;
  };
  /// For --explain.
  struct Forecast {
    uint64_t sampled;
    /// How the positions are made.
    std::string positions;
    uint64_t scratch_bytes = 0;
  };
  struct Estimate {
    uint64_t records;
    bool is_exact;
    /// Whether SelectionContext::records will be set.
    bool is_known_in_advance;
    Context& context;
    uint64_t memory;
  };

  virtual ~Selector() = default;

  /// The first of selectors.def that the options ask for. They must outlive it.
  static std::unique_ptr<Selector> create(const SampleOptions& options);

  /// Throws UsageError for the options that it cannot combine with. `mates` is 1 without pairing.
  virtual void check_options(size_t /*mates*/) const {}
  /// Throws whatever the inputs' heads already show, such as a missing column.
  virtual void check_inputs(Population& population) const {
    population.open_columns(traits().columns);
  }

  /// Reads what it needs besides the inputs, once for all mates. The context must outlive it.
  /// Returns the order in which its records are written; empty for that of the input.
  virtual Order load(Context& /*context*/) { return {}; }

  virtual Traits traits() const { return {}; }
  virtual Needs needs() const = 0;

  /// It is called for all mates at once, each on a thread of its own, and again after a bad index.
  /// False if it gives way to its `fallback`, in which case it has passed nothing on.
  virtual bool choose(const SelectionContext& selection) = 0;
  virtual std::unique_ptr<Selector> fallback() const { return nullptr; }

  /// The sorted positions among the report's `records`, for a cluster to share out. It adds how
  /// they were made. By default it throws UsageError, since most ways of choosing must see the
  /// records.
  virtual Positions positions(uint64_t seed, Report& report, Context& context) const;

  /// Makes any notes about the finished sample.
  virtual void review(const Report& /*report*/, Context& /*context*/) const {}

  /// Empty if only the records themselves could tell. Throws what `choose` is then sure to.
  virtual std::optional<Forecast> forecast(const Estimate& /*estimate*/) const {
    return std::nullopt;
  }
};

#define LADLE_SELECTOR(create) std::unique_ptr<Selector> create(const SampleOptions& options);
#include "selection/selectors.def"
#undef LADLE_SELECTOR

inline double density_of(uint64_t count, uint64_t records) {
  return count >= records ? 1 : static_cast<double>(count) / static_cast<double>(records);
}

/// Makes a note if the report shows fewer records than were asked for.
void note_if_short_of(Count count, const Report& report, Context& context,
                      std::string_view which = {});

}  // namespace ladle
