#include "storage/monitor.hpp"

#include <algorithm>

namespace ladle {

void Monitor::note_once(const std::string& topic, const std::string& text) const {
  if (!takes_notes()) return;
  const Lock lock(shared_->notes_mutex);
  if (worker_ == nullptr) {
    if (shared_->topics.insert(topic).second) shared_->options.on_note(text);
    return;
  }
  const bool is_held =
      std::ranges::find(worker_->notes, topic, &Note::topic) != worker_->notes.end();
  if (!is_held && !shared_->topics.contains(topic)) worker_->notes.push_back({topic, text});
}

void Monitor::pass_on(const std::vector<Note>& notes) const {
  for (const Note& note : notes) note_once(note.topic, note.text);
}

Progress Monitor::LastReport::now() const {
  const std::string_view stage = progress.stage;
  const uint64_t done = gauge ? gauge->done() : progress.done;
  const uint64_t total = progress.total;
  const bool is_through_an_input = stage == "counting" || stage == "reading" || stage == "fetching";
  if (all_in_pass == 0 || total == 0 || !is_through_an_input) return {stage, done, total};
  const auto own_bytes =
      static_cast<uint64_t>(__uint128_t{std::min(done, total)} * own_in_pass.size / total);
  return {stage, own_in_pass.offset + own_bytes, all_in_pass};
}

void Monitor::progress(std::string_view stage, uint64_t done, uint64_t total) const {
  report({stage, done, total}, std::nullopt);
}

void Monitor::progress(std::string_view stage, const ScanGauge& gauge, uint64_t total) const {
  report({stage, 0, total}, gauge);
}

void Monitor::report(const Progress& progress, const std::optional<ScanGauge>& gauge) const {
  if (!is_muted_ && is_on_callers_thread() && shared_->options.on_progress) {
    shared_->last_report = {progress, gauge, own_in_pass_, all_in_pass_};
  }
  check_in();
}

void Monitor::check_in() const {
  if (shared_->ignores_cancellation) return;
  if (shared_->has_callers_error) std::rethrow_exception(shared_->callers_error);
  if (shared_->is_cancelled || (worker_ != nullptr && worker_->is_abandoned)) throw Cancelled();
  if (!shared_->options.on_progress || !is_on_callers_thread()) return;
  Progress progress = shared_->last_report.now();
  const Ledger& ledger = shared_->ledger;
  // Count network bytes too, since a large range arrives long before it is used.
  progress.bytes = std::max<uint64_t>(ledger.scan.total().bytes + ledger.fetch.total().bytes,
                                      ledger.remote.bytes);
  progress.retries = ledger.remote.retries;
  try {
    shared_->options.on_progress(progress);
  } catch (...) {
    // Other threads may be waiting for a server, and any thread's error may be the one that is
    // reported. So all of them must throw this error.
    shared_->callers_error = std::current_exception();
    shared_->has_callers_error = true;
    throw;
  }
}

void Monitor::set_place_in_pass(Extent own, uint64_t all) {
  if (!is_on_callers_thread()) return;  // The progress of other threads is not reported.
  own_in_pass_ = own;
  all_in_pass_ = all;
}

}  // namespace ladle
