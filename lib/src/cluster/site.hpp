#pragma once

#include <deque>
#include <memory>

#include "cluster/steps.hpp"
#include "cluster/work.hpp"
#include "output/record_writer.hpp"
#include "shaping/output_shaping.hpp"

namespace ladle::cluster {

/// A writer that stands for an output, and keeps nothing. It refuses a header that the output's
/// name does not fit.
class NullWriter : public RecordWriter {
 public:
  explicit NullWriter(Location name) : name_(std::move(name)) {}

  void write_header(const CommonHeader& header) override;
  void write(uint64_t /*position*/, std::string_view /*fragment*/, bool /*last*/) override {}
  bool restart() override { return true; }
  void finish() override {}
  Destination destination() const override { return {name_}; }

 private:
  Location name_;
};

/// What a step works with, on a worker or on the client. It owns what it opens.
class Site {
 public:
  Site(Work& work, const Setting& setting, Context& context, bool trusts_indexes = true);

  Work& work() const { return work_; }
  const Setting& setting() const { return setting_; }
  const Scratch& scratch() const { return setting_.scratch; }
  Context& context() const { return context_; }

  /// Opens a population that has only read the heads of the lead. See Population::admit_lead.
  Population& open_lead(size_t source);
  /// Opens the population of a task's records, with its filter. Records that are held out go to
  /// `on_held_out`.
  Population& open(
      size_t source, const Task& task = {},
      const std::function<void(const Record&)>& on_held_out = [](const Record&) {});

  /// Decides what becomes of the records on their way to one output, whose writer is `target`.
  std::unique_ptr<OutputShaping> shape(size_t output, RecordWriter& target,
                                       const std::optional<ColumnType>& types = {});
  /// The form in which records travel to that output.
  RecordForm form_of(size_t output);

  /// Thrown to begin a step again without the indexes.
  struct IndexWasBad : std::exception {};
  /// Runs `read`. If an index proves to be bad, makes a note and throws IndexWasBad.
  static void read_with_indexes(const Population& population, const std::function<void()>& read);

  /// Keeps the notes that this step has made from reaching the caller.
  void drop_notes() { drops_notes_ = true; }
  bool drops_notes() const { return drops_notes_; }

 private:
  Work& work_;
  const Setting& setting_;
  Context& context_;
  bool trusts_indexes_;
  bool drops_notes_ = false;
  std::deque<Population> populations_;
  /// For each source, a population that has been opened. Null if there is none yet.
  std::vector<const Population*> opened_;
};

/// Runs the step that `encode_step` has made into `message`, and returns the encoded reply.
std::string run_step(Work& work, std::string_view message, FileSystem& system);

/// Adds what a step has counted to the client's ledger and report.
void add_traffic(const Traffic& traffic, Ledger& ledger, Report& report);

}  // namespace ladle::cluster
