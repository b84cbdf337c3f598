#include "epochs/epoch.hpp"

#include <nanobind/stl/unique_ptr.h>

#include "call.hpp"
#include "lookup.hpp"
#include "stored_sample.hpp"

namespace ladle::python {
namespace {

/// Not thread-safe. The Python package holds a lock around each use.
class RunningEpoch {
 public:
  RunningEpoch(const Lookup& lookup, const EpochOptions& options)
      : records_(lookup.records),
        epoch_(std::in_place, *records_, options, [this](std::string_view note) {
          const Lock lock(notes_mutex_);
          notes_.emplace_back(note);
        }) {}

  nb::list next(nb::handle on_note) { return list_of(next_batch(on_note)); }

  /// Returns the batch with its layout, from which the package makes a table.
  std::pair<nb::list, std::unique_ptr<StoredSample>> next_stored(nb::handle on_note) {
    const std::vector<std::string_view> batch = next_batch(on_note);
    const Population& population = records_->population();
    auto stored = std::make_unique<StoredSample>(population.options());
    for (const std::string_view record : batch) stored->add(record);
    stored->describe(population.header());
    stored->header = records_->header();
    return {list_of(batch), std::move(stored)};
  }

  /// Waits for the threads to end.
  void stop() {
    without_gil([this] { epoch_.reset(); });
  }

 private:
  std::vector<std::string_view> next_batch(nb::handle on_note) {
    std::vector<std::string_view> batch;
    Epoch& epoch = epoch_.value();
    // Releasing the GIL costs milliseconds if another thread takes it.
    if (epoch.is_ready()) {
      pass_on_notes(on_note);
      return epoch.next_batch([] {});
    }
    RunOptions callbacks;
    Call(callbacks, on_note).run([&] {
      batch = epoch.next_batch([&] { callbacks.on_progress({}); });
    });
    pass_on_notes(on_note);
    return batch;
  }

  void pass_on_notes(nb::handle on_note) {
    Lock lock(notes_mutex_);
    const std::vector<std::string> notes = std::exchange(notes_, {});
    lock.unlock();
    for (const std::string& note : notes) on_note(note);
  }

  std::shared_ptr<RecordLookup> records_;
  Mutex notes_mutex_;
  std::vector<std::string> notes_ LADLE_GUARDED_BY(notes_mutex_);
  std::optional<Epoch> epoch_;
};

void start_epoch(RunningEpoch* self, const Lookup& lookup, const nb::dict& state) {
  const auto number = [&](const char* name) { return nb::cast<uint64_t>(state[name]); };
  const auto last = nb::cast<std::string>(state["last"]);
  const EpochOptions options{
      .share = {.batch_size = number("batch_size"),
                .rank = number("rank"),
                .world_size = number("world_size"),
                .start = number("start"),
                .last = last == "pad" ? LastStep::pad
                                      : (last == "drop" ? LastStep::drop : LastStep::keep)},
      .seed = nb::cast<bool>(state["shuffle"]) ? std::optional(number("seed")) : std::nullopt,
      .epoch = nb::cast<uint32_t>(state["epoch"]),
      .keeps_rows = nb::cast<bool>(state["arrow"])};
  new (self) RunningEpoch(lookup, options);
}

}  // namespace

void bind_epoch(nb::module_& module) {
  nb::class_<RunningEpoch>(module, "Epoch")
      .def("__init__", start_epoch)
      .def("next", &RunningEpoch::next)
      .def("next_stored", &RunningEpoch::next_stored)
      .def("stop", &RunningEpoch::stop);
  // The child of a fork lacks the threads that the object's destructor would wait for.
  module.def("keep_forever", [](nb::handle object) { object.inc_ref(); });
}

}  // namespace ladle::python
