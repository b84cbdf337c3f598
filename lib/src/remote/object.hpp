#pragma once

#include <memory>
#include <vector>

#include "base/buffer.hpp"
#include "base/mutex.hpp"
#include "remote/range_transfer.hpp"
#include "remote/session.hpp"

namespace ladle::remote {

/// A range of an object's bytes that is in memory, or is being fetched into memory.
struct Segment {
  Extent extent;
  MemoryQuota::Lease lease;
  Buffer bytes;
  /// Empty if the bytes were already there when the segment was made. Declared last, so that the
  /// transfer is abandoned before its buffer is freed.
  std::optional<Pending<RangeTransfer>> arrival = {};

  bool holds(uint64_t offset) const { return offset >= extent.offset && offset < extent.end(); }
};
using Segments = std::vector<std::shared_ptr<const Segment>>;

/// One version of a remote object that can be read by ranges, with a cache of some of its ranges.
/// Thread-safe.
class Object {
 public:
  Object(std::shared_ptr<Address> address, std::shared_ptr<const Identity> identity,
         Session& session)
      : address_(std::move(address)), identity_(std::move(identity)), session_(session) {}

  const std::string& name() const { return address_->name; }
  const Identity& identity() const { return *identity_; }
  Session& session() const { return session_; }

  /// Both overloads start to fetch a range, which must lie within the object.
  Pending<RangeTransfer> request(uint64_t offset, std::span<char> out) const;
  std::shared_ptr<const Segment> request(Extent extent, MemoryQuota::Lease lease) const;

  /// Starts to fetch the part of `extent` that is not cached yet, and caches it. Does nothing if
  /// there is no memory for it.
  void keep(Extent extent);
  void keep(std::shared_ptr<const Segment> segment);
  /// Like `keep`, but the bytes stay cached only while the caller holds the result. Returns null if
  /// nothing is fetched.
  std::shared_ptr<const Segment> prefetch(Extent extent);
  /// Returns the cached segments. Segments whose transfer failed are left out, so that a read
  /// requests their bytes again.
  Segments kept() const;

 private:
  /// Returns `extent` without the cached bytes at either end. The result may be empty.
  Extent lacking(Extent extent) const;

  std::shared_ptr<Address> address_;
  std::shared_ptr<const Identity> identity_;
  Session& session_;
  mutable Mutex mutex_;
  mutable Segments kept_ LADLE_GUARDED_BY(mutex_);
  mutable std::vector<std::weak_ptr<const Segment>> prefetched_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle::remote
