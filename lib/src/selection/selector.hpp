#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "base/stopwatch.hpp"
#include "positions/sorted_run.hpp"
#include "readers/population.hpp"
#include "selection/design_weights.hpp"
#include "selection/division.hpp"
#include "selection/reorderer.hpp"
#include "selection/row_subset.hpp"

namespace ladle {

/// What a selector needs from its inputs. The planner derives the plan from this.
struct Needs {
  enum class Reading {
    /// Only the number of records.
    nothing,
    /// The records at positions that the selector chooses.
    positions,
    /// Every record.
    everything,
    /// Every record, with its columns.
    columns,
    /// Random blocks, and no count.
    blocks,
  };
  enum class Counting {
    unused,
    /// The selector can do without the count, by keeping candidates.
    helpful,
    required,
  };

  Reading reading;
  Counting count = Counting::unused;
  /// Whether the selector makes two passes, so that a pipe must be spooled.
  bool reads_twice = false;
  /// Whether the selector decides on each record as it arrives. It then needs no memory, and the
  /// output can be streamed.
  bool decides_at_once = false;
  /// With `Counting::helpful`, how many records the selector will take. 0 for a percentage.
  uint64_t wanted = 0;
};

/// A selector calls this function as soon as it knows how many records it will choose. The function
/// throws if that many records cannot be written, which saves the work of reading them.
using SizeCheck = std::function<void(uint64_t records)>;
inline void accept_any_size(uint64_t /*records*/) {}

/// What a selector works with. The population has been prepared as the plan says.
struct SelectionContext {
  Population& population;
  uint64_t seed;
  /// The number of records, if the plan knows it in advance.
  std::optional<uint64_t> records;
  /// The memory that the selector may use.
  uint64_t memory;
  /// Receives the chosen records, in input order.
  RecordSink& selected;
  /// Receives the records that are not chosen. May be null.
  RecordSink* rest;
  Report& report;
  Stopwatch& stopwatch;
  /// How many populations are being sampled in parallel, including this one.
  size_t mates = 1;
  SizeCheck check_size = accept_any_size;
  /// Null unless the column `_weight` is written.
  DesignWeights* weights = nullptr;
  /// Null unless the selector runs on a cluster.
  RowSubset* subset = nullptr;

  Context& context() const { return population.context(); }

  /// Returns a copy of this context in which the chosen records go to `sink`.
  SelectionContext into(RecordSink& sink) const {
    return {population, seed,      records, memory,     sink,    rest,
            report,     stopwatch, mates,   check_size, weights, subset};
  }

  /// Adds the time since the last call to one of the report's stages.
  void end_stage(double Timings::*stage) const { report.seconds.*stage += stopwatch.lap(); }

  /// Reads the records at the positions that `open` returns, and passes them to `selected`. If
  /// positions may repeat, `open` may be called twice, but each record is still read only once.
  /// `density` is the approximate share of the records that is chosen. `first` is the position of
  /// the population's first record.
  void deliver(const std::function<Positions()>& open, double density,
               Repeats repeats = Repeats::drop, uint64_t first = 0) const;
};

/// One way of choosing records. The choice depends only on the seed, the request and the records,
/// and never on the plan.
///
/// A new way to sample implements this class, and gets a line in selectors.def. The surrounding
/// code then handles shuffling, --rest, mates, the audit and the retry after a bad index.
class Selector {
 public:
  struct Traits {
    /// The columns that the selector reads, if any.
    ColumnNames columns = {};
    /// Which records the selector never separates. This shows whether it could separate the mates
    /// of paired alignments.
    KeptTogether kept_together = {};
    /// False if the selector's own option says how many records to take, so that -n is not needed.
    bool takes_count = true;
    /// Whether it sets SelectionContext::weights.
    bool has_weights = false;
  };
  /// A prediction for --explain.
  struct Forecast {
    uint64_t sampled;
    /// How the positions are made.
    std::string positions;
    uint64_t scratch_bytes = 0;
    /// Whether the positions are drawn with replacement.
    bool has_repeats = false;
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

  /// Creates the first selector in selectors.def that the options ask for. The options must outlive
  /// the selector.
  static std::unique_ptr<Selector> create(const SampleOptions& options);

  /// Throws UsageError for options that this selector cannot be combined with. `mates` is 1 without
  /// pairing.
  virtual void check_options(size_t /*mates*/) const {}
  /// Throws for any problem that the inputs' heads already show, such as a missing column.
  virtual void check_inputs(Population& population) const {
    population.columns().open(traits().columns);
  }

  /// Reads whatever the selector needs besides the inputs, once for all mates. The context must
  /// outlive the selector. Returns the order in which to write the records, or an empty Order for
  /// input order.
  virtual Order load(Context& /*context*/) { return {}; }

  virtual Traits traits() const { return {}; }
  virtual Needs needs() const = 0;

  /// Chooses the records. It is called for all mates concurrently, each on its own thread, and is
  /// called again after a bad index. Returns false if `fallback` must be used instead. In that case
  /// no record has been passed on.
  virtual bool choose(const SelectionContext& selection) = 0;
  virtual std::unique_ptr<Selector> fallback() const { return nullptr; }

  /// Every selector runs on a cluster, provided that `traits` names its columns. This says how its
  /// work may be shared there.
  virtual Division division() const { return {}; }

  /// Makes any notes about the finished sample.
  virtual void review(const Report& /*report*/, Context& /*context*/) const {}

  /// Predicts the sample. Returns nothing if a prediction would need the records themselves. Throws
  /// any error that `choose` is already certain to throw.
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
