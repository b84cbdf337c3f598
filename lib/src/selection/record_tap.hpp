#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/mutex.hpp"
#include "base/record_sink.hpp"

namespace ladle {

/// Passes records on to the next sink. The records at a few given positions are also passed, whole,
/// to a callback.
class RecordTap final : public RecordSink {
 public:
  /// The callback is called on any thread, one call at a time.
  using Watch = std::function<void(const Record&)>;

  /// `next` may be null.
  RecordTap(std::vector<uint64_t> positions, Watch watch, RecordSink* next);

  void write(uint64_t position, std::string_view fragment, bool last) override;
  std::unique_ptr<SinkBatch> make_batch() override;

 private:
  class Batch;

  void show(const Record& record);

  std::vector<uint64_t> positions_;
  Watch watch_ LADLE_GUARDED_BY(mutex_);
  RecordSink* next_;
  std::string open_;
  Mutex mutex_;
};

}  // namespace ladle
