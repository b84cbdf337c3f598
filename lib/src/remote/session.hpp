#pragma once

#include <atomic>
#include <filesystem>
#include <optional>
#include <set>

#include "base/memory_room.hpp"
#include "base/mutex.hpp"
#include "remote/client.hpp"
#include "remote/range_transfer.hpp"
#include "remote/s3.hpp"
#include "storage/context.hpp"

namespace ladle::remote {

/// What the remote inputs of one job share: connections, credentials and memory. Thread-safe.
class Session final : public NetworkSession {
 public:
  /// Throws UsageError.
  Session(const InputOptions& options, uint64_t memory, ThreadPool& pool, RemoteMeter& meter);

  /// The job's session, which the first call starts. It uses the memory that the job has reserved
  /// for the network by then, and an allowance.
  static Session& of(const InputOptions& options, const Context& context);

  unsigned connections() const override { return client_.link().connections; }
  void disconnect() override { client_.disconnect(); }
  Client& client() { return client_; }
  /// The byte that ends a record of the job's inputs.
  char record_end() const { return record_end_; }

  /// Both throw UsageError, as for missing credentials.
  const S3Service& s3();
  std::shared_ptr<Address> address_of(const std::filesystem::path& location);

  /// For the heads of objects.
  MemoryRoom& room_for_heads() { return heads_; }
  /// For indexes and footers, which save more round trips for their size.
  MemoryRoom& room_for_metadata() { return metadata_; }
  /// For what is read ahead, and the number of readers that share it.
  MemoryRoom& room_ahead() { return ahead_; }
  std::atomic<unsigned>& readers_ahead() { return readers_ahead_; }

  /// How much of its head to ask an object for. The inputs of a job tend to be alike, so the last
  /// one is the guide: `used` bytes of its head were read, and it had `size` in all.
  uint64_t head_bytes() const { return head_bytes_; }
  void note_head(uint64_t used, uint64_t size);

  /// What a listing has shown not to be there need not be asked for.
  void note_absent(const std::filesystem::path& location);
  bool is_known_absent(const std::filesystem::path& location);

 private:
  const bool signs_;
  const char record_end_;
  MemoryRoom heads_;
  MemoryRoom metadata_;
  MemoryRoom ahead_;
  std::atomic<unsigned> readers_ahead_ = 0;
  std::atomic<uint64_t> head_bytes_ = kOpeningBytes;

  Mutex mutex_;
  std::optional<S3Service> s3_ LADLE_GUARDED_BY(mutex_);
  std::set<std::string> absent_ LADLE_GUARDED_BY(mutex_);
  Client client_;
};

}  // namespace ladle::remote
