#pragma once

#include <exception>
#include <string>

#include "base/mutex.hpp"
#include "storage/byte_sink.hpp"
#include "storage/resources.hpp"

namespace ladle {

/// Writes a row of CSV for each request of a job. It must outlive all of the job's I/O.
class TraceWriter {
 public:
  /// Listens to the job's requests if `is_wanted`. The rows wait until there is a file.
  TraceWriter(bool is_wanted, const Resources& resources);
  TraceWriter(const TraceWriter&) = delete;

  /// Writes the rows to `file` from now on. Does nothing if it is null.
  void attach(ByteSink* file);
  /// Writes the last rows, and stops. Throws IoError if any write has failed.
  void finish();

 private:
  void add(const Request& request);

  Mutex mutex_;
  std::string rows_ LADLE_GUARDED_BY(mutex_);
  ByteSink* file_ LADLE_GUARDED_BY(mutex_) = nullptr;
  /// It is kept for later, since other reads may be in flight when a write fails.
  std::exception_ptr error_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
