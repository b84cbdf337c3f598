#pragma once

#include <memory>
#include <vector>

#include "base/buffer.hpp"
#include "base/mutex.hpp"
#include "remote/range_transfer.hpp"
#include "remote/session.hpp"

namespace ladle::remote {

/// Some bytes of an object that are in memory, or on their way there.
struct Segment {
  Extent extent;
  MemoryRoom::Lease lease;
  Buffer bytes;
  /// Empty if they have come already. Last, so that it ends before its buffer does.
  std::optional<Pending<RangeTransfer>> arrival = {};

  bool holds(uint64_t offset) const { return offset >= extent.offset && offset < extent.end(); }
};
using Segments = std::vector<std::shared_ptr<const Segment>>;

/// One state of a remote object that can be read by ranges, with the parts of it that are kept.
/// Thread-safe.
class Object {
 public:
  Object(std::shared_ptr<Address> address, std::shared_ptr<const Identity> identity,
         Session& session)
      : address_(std::move(address)), identity_(std::move(identity)), session_(session) {}

  const std::string& name() const { return address_->name; }
  const Identity& identity() const { return *identity_; }
  Session& session() const { return session_; }

  /// Both begin to fetch bytes that the object has.
  Pending<RangeTransfer> request(uint64_t offset, std::span<char> out) const;
  std::shared_ptr<const Segment> request(Extent extent, MemoryRoom::Lease lease) const;

  /// Begins to fetch what it lacks of those bytes and keeps them, if there is room.
  void keep(Extent extent);
  void keep(std::shared_ptr<const Segment> segment);
  /// The same for bytes that are kept only while the result lives. Null if none are fetched.
  std::shared_ptr<const Segment> borrow(Extent extent);
  /// Without those that failed, so that a read asks for their bytes itself.
  Segments kept() const;

 private:
  /// `extent`, without what is kept of either end. It may be empty.
  Extent lacking(Extent extent) const;

  std::shared_ptr<Address> address_;
  std::shared_ptr<const Identity> identity_;
  Session& session_;
  mutable Mutex mutex_;
  mutable Segments kept_ LADLE_GUARDED_BY(mutex_);
  mutable std::vector<std::weak_ptr<const Segment>> borrowed_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle::remote
