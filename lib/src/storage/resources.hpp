#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "base/mutex.hpp"
#include "base/thread_pool.hpp"
#include "ladle/options.hpp"
#include "storage/file.hpp"
#include "storage/local/batch_reader.hpp"

namespace ladle {

/// The connections of a job to remote stores.
class NetworkSession {
 public:
  virtual ~NetworkSession() = default;

  /// How many requests may be in flight.
  virtual unsigned connections() const = 0;
  /// Closes all connections. They are opened again when they are needed.
  virtual void disconnect() = 0;
};

/// What all the work of one job shares: the file system, the I/O ledger, the threads and the
/// scratch folder. A copy refers to the same objects, so anything that outlives a call should keep
/// a copy. Thread-safe.
class Resources {
 public:
  /// The options must outlive this object and its copies.
  Resources(const RunOptions& options, FileSystem& system)
      : shared_(std::make_shared<Shared>(options, system)) {}

  /// The options that say how to reach a store. A job that has no inputs has the defaults.
  const InputOptions& store_options() const;

  FileSystem& system() const { return shared_->system; }
  Ledger& ledger() const { return shared_->ledger; }
  uint64_t block_size() const { return shared_->options.block_size; }
  ThreadPool& pool() const { return shared_->pool; }

  /// Creates a private file without a name, which vanishes when it is closed.
  File create_scratch() const;
  /// Throws IoError if `bytes` bytes of scratch files cannot fit. A job thus fails at once, and not
  /// hours later.
  void require_scratch(double bytes) const;

  /// Returns the job's BatchReader for local files. The first call creates it.
  BatchReader& batch_reader(IoBackend backend) const;
  /// Returns the name of the job's BatchReader, or "pread" if none was needed.
  std::string_view backend_name() const;

  /// Returns the job's network session. The first call creates it with `start`.
  NetworkSession& network(const std::function<std::unique_ptr<NetworkSession>()>& start) const;
  /// How many requests the job may have in flight; 0 until it has a session.
  unsigned connections() const { return shared_->connections; }

  /// Releases the threads, the io_uring rings and the connections, which the child of a fork could
  /// not use. No work may be in progress. They are created again when they are needed.
  void prepare_for_fork() const;

 protected:
  void set_store_options(const InputOptions& options) { shared_->store_options = &options; }

 private:
  struct Shared {
    Shared(const RunOptions& run_options, FileSystem& file_system)
        : options(run_options), system(file_system), ledger(run_options.block_size) {
      ledger.feed.add(options.on_request);
    }

    const RunOptions& options;
    const InputOptions* store_options = nullptr;
    FileSystem& system;
    Ledger ledger;
    ThreadPool pool;
    std::atomic<unsigned> connections = 0;
    Mutex mutex;
    std::unique_ptr<BatchReader> batch_reader LADLE_GUARDED_BY(mutex);
    std::unique_ptr<NetworkSession> network LADLE_GUARDED_BY(mutex);
  };

  std::shared_ptr<Shared> shared_;
};

}  // namespace ladle
