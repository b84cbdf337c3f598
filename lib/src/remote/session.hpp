#pragma once

#include <atomic>
#include <filesystem>
#include <optional>
#include <set>

#include "base/memory_quota.hpp"
#include "base/mutex.hpp"
#include "remote/client.hpp"
#include "remote/range_transfer.hpp"
#include "remote/s3.hpp"
#include "remote/uploader.hpp"
#include "storage/context.hpp"

namespace ladle::remote {

/// What the remote inputs and outputs of one job share: connections, credentials and memory.
/// Thread-safe.
class Session final : public NetworkSession {
 public:
  /// Throws UsageError.
  Session(const InputOptions& options, uint64_t memory, ThreadPool& pool, RemoteMeter& meter);

  /// Returns the job's session, which the first call creates. The session uses the memory that the
  /// job has reserved for the network by then, plus an allowance.
  static Session& of(const InputOptions& options, const Context& context);

  /// Like `of`, but if there is no session yet, it first reserves memory for one.
  static Session& prepared(const InputOptions& options, Context& context);

  unsigned connections() const override { return client_.link().connections; }
  void disconnect() override { client_.disconnect(); }
  Client& client() { return client_; }
  /// The byte that ends a record of the job's inputs.
  char record_end() const { return record_end_; }

  /// These two throw UsageError, for example if credentials are missing.
  const S3Service& s3();
  std::shared_ptr<Address> address_of(const std::filesystem::path& location);
  /// The first call creates the uploader.
  Uploader& uploader(const Context& context);

  /// The memory for caching the heads of objects.
  MemoryQuota& room_for_heads() { return heads_; }
  /// The memory for caching indexes and footers, which save more round trips per byte than heads.
  MemoryQuota& room_for_metadata() { return metadata_; }
  /// The memory for read-ahead and for the parts of uploads, and the number of readers that share
  /// it.
  MemoryQuota& room_ahead() { return ahead_; }
  std::atomic<unsigned>& readers_ahead() { return readers_ahead_; }

  /// The number of bytes to request when an object is opened. The inputs of a job tend to be alike,
  /// so the number is based on the previous input.
  uint64_t head_bytes() const { return head_bytes_; }
  /// Records that `used` bytes of an object's head were read, and that the object has `size` bytes.
  void note_head(uint64_t used, uint64_t size);

  /// Records that a listing has shown an object not to exist, so that it need not be requested.
  void note_absent(const std::filesystem::path& location);
  bool is_known_absent(const std::filesystem::path& location);

 private:
  const bool signs_;
  const char record_end_;
  MemoryQuota heads_;
  MemoryQuota metadata_;
  MemoryQuota ahead_;
  std::atomic<unsigned> readers_ahead_ = 0;
  std::atomic<uint64_t> head_bytes_ = kOpeningBytes;

  Mutex mutex_;
  std::optional<S3Service> s3_ LADLE_GUARDED_BY(mutex_);
  std::set<std::string> absent_ LADLE_GUARDED_BY(mutex_);
  Client client_;
  std::optional<Uploader> uploader_ LADLE_GUARDED_BY(mutex_);  // It uses the client until it ends.
};

}  // namespace ladle::remote
