#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>

#include "storage/output_target.hpp"

namespace ladle {

/// Where the bytes of one output go. Nobody sees them until `commit_all` publishes the sink, and a
/// sink that is destroyed before that leaves nothing behind. Only a pipe, a device or a descriptor
/// is written in place.
class ByteSink {
 public:
  virtual ~ByteSink() = default;

  /// For messages.
  const std::string& name() const { return name_; }
  /// Null unless the output is on this machine.
  virtual const OutputTarget* local_target() const { return nullptr; }
  bool is_written_in_place() const {
    return local_target() != nullptr && !local_target()->is_replaced();
  }

  virtual void write(std::string_view bytes) = 0;
  /// Takes back all that was written. Returns false if it cannot.
  virtual bool restart() = 0;
  /// A hint that all is written, although the commit may be far off. The sink can free what it
  /// holds.
  virtual void set_aside() {}
  /// Makes the contents durable. Nothing can be written afterwards. It may be called more than
  /// once.
  virtual void finish() {}

  // The steps of `commit_all`.

  /// Gives the contents their name.
  virtual void publish() = 0;
  /// Makes that name durable. Sinks that share a folder use `done` to do that once.
  virtual void sync_name(std::set<std::string>& /*done*/) {}
  /// Undoes `publish`, if that was called, because another sink has failed.
  virtual void withdraw() noexcept = 0;
  /// Drops what `withdraw` would have needed, because all sinks are published.
  virtual void confirm() noexcept {}

 protected:
  explicit ByteSink(std::string name) : name_(std::move(name)) {}

 private:
  std::string name_;
};

/// Finishes and publishes all the sinks, or none. Signals to this thread wait until that is
/// settled.
void commit_all(std::span<ByteSink* const> sinks);

}  // namespace ladle
