#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>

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

  /// Makes the contents visible under the output's name.
  virtual void publish() = 0;
  /// Makes the published name durable. `done` holds the folders that are already synced, so that
  /// sinks in the same folder sync it only once.
  virtual void sync_name(std::set<std::string>& /*done*/) {}
  /// Undoes `publish`, if it was called. This is used when the commit of any sink has failed.
  virtual void withdraw() noexcept = 0;
  /// Discards the backup that `withdraw` would have needed. Called once all sinks are published.
  virtual void confirm() noexcept {}

 protected:
  explicit ByteSink(std::string name) : name_(std::move(name)) {}

 private:
  std::string name_;
};

/// Finishes the sinks, and publishes either all of them or none. Signals to this thread are blocked
/// from the start of publishing until the outcome is settled.
void commit_all(std::span<ByteSink* const> sinks);

}  // namespace ladle
