#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "base/units.hpp"
#include "storage/output_target.hpp"

namespace ladle {

/// The destination of one output's bytes. Nobody sees the bytes until `commit_all` publishes the
/// sink, and a sink that is destroyed before that leaves nothing behind. The exceptions are a pipe,
/// a device and a descriptor, which are written in place.
class ByteSink {
 public:
  virtual ~ByteSink() = default;

  /// For messages.
  const std::string& name() const { return name_; }
  /// The name that `create_sink` was given. Empty for a sink that was made in another way.
  const std::filesystem::path& location() const { return location_; }
  void set_location(std::filesystem::path location) { location_ = std::move(location); }
  /// Returns null unless the output is on this machine.
  virtual const OutputTarget* local_target() const { return nullptr; }
  bool is_written_in_place() const {
    return local_target() != nullptr && !local_target()->is_replaced();
  }

  virtual void write(std::string_view bytes) = 0;
  /// Discards everything that was written. Returns false if that is not possible.
  virtual bool restart() = 0;
  /// A hint that everything is written, although the commit may come much later. The sink can
  /// release its resources.
  virtual void set_aside() {}
  /// Makes the contents durable. Nothing can be written afterwards. It may be called more than
  /// once.
  virtual void finish() {}

  // The steps of `commit_all`.

  /// Makes the contents visible under the output's name, at the latest when `sync_name` returns.
  virtual void publish() = 0;
  /// Makes the published name durable. `done` holds the folders that are already synced, so that
  /// sinks in the same folder sync it only once.
  virtual void sync_name(std::set<std::string>& /*done*/) {}
  /// Undoes `publish`, if it was called and the store can. This is used when the commit of any sink
  /// has failed.
  virtual void withdraw() noexcept = 0;
  /// Discards the backup that `withdraw` would have needed. Called once all sinks are published.
  virtual void confirm() noexcept {}

 protected:
  explicit ByteSink(std::string name) : name_(std::move(name)) {}

 private:
  std::string name_;
  std::filesystem::path location_;
};

/// An output whose bytes other processes can write in this process's place, each through a
/// DelegateSink. This process still decides whether the output is published.
class DelegatingSink : public ByteSink {
 public:
  /// A hint that `ticket` will be called, so that many outputs can get their tickets at once.
  virtual void expect_ticket() {}
  /// Returns what another process needs to write to this output. Nothing may have been written.
  virtual std::string ticket() = 0;
  /// Takes the receipt of each delegate, before the commit.
  virtual void add_receipt(std::string_view /*receipt*/) {}

 protected:
  using ByteSink::ByteSink;
};

/// The bytes of a DelegatingSink that one delegate writes.
struct Delegation {
  std::string ticket;
  /// A multiple of `alignment`.
  uint64_t offset = 0;
  /// What `alignment_for` gives for the whole output, or 0 if this delegate writes all of it.
  uint64_t alignment = 0;

  /// The delegates of an output of about `size` bytes begin at multiples of this. It suits the
  /// limits that S3 puts on the size and the number of parts.
  static uint64_t alignment_for(uint64_t size) {
    constexpr uint64_t kLeast = 8 * kMiB;
    return kLeast * (size / kLeast / 10'000 + 1);
  }
};

/// Writes some bytes of another process's output. The same bytes may be written more than once.
class DelegateSink : public ByteSink {
 public:
  /// Finishes the sink, and returns the text for DelegatingSink::add_receipt.
  virtual std::string receipt() = 0;

  bool restart() final { return false; }
  void publish() final {}
  void withdraw() noexcept final {}

 protected:
  using ByteSink::ByteSink;
};

void finish_all(std::span<ByteSink* const> sinks);

/// Finishes the sinks, and publishes either all of them or none. Signals to this thread are blocked
/// from the start of publishing until the outcome is settled.
void commit_all(std::span<ByteSink* const> sinks);

}  // namespace ladle
