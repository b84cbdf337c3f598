#pragma once

#include <xxhash.h>

#include <optional>
#include <span>

#include "remote/transfer.hpp"

namespace ladle::remote {

/// Downloads a whole body without ranges, and pauses while its reader is behind.
///
/// If the reply is cut off, the transfer requests the body again and skips the bytes that it
/// already has. The skipped bytes must have the same hash as before, so the server need not confirm
/// that the body is unchanged.
///
/// A body without a length or chunks ends when its connection closes, which looks just like a cut.
/// If such a body ends in the middle of a record, a second download must end at the same byte. A
/// compressed body needs no second download, since its decoder notices a cut.
class WholeTransfer final : public Transfer {
 public:
  /// `wake` wakes the client's thread, so that it resumes the transfer. `record_end` is the byte
  /// that ends a record.
  WholeTransfer(std::shared_ptr<Address> address, std::function<void()> wake, char record_end);

  /// Reads at least one byte, or returns 0 at the end.
  size_t read(std::span<char> out, const Monitor& monitor);

  /// Waits for the first byte. Returns the compressions of the body.
  std::vector<std::string> codings(const Monitor& monitor);

  bool may_pause() const override { return true; }

 private:
  using Hash = std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)>;
  static Hash make_hash();

  void add_request_headers(std::vector<std::string>& headers) override LADLE_REQUIRES(mutex_);
  bool accept(const ReplyHead& head) override LADLE_REQUIRES(mutex_);
  bool take(std::string_view bytes) override LADLE_REQUIRES(mutex_);
  bool wants_more() const override LADLE_REQUIRES(mutex_);
  void check_whole() override LADLE_REQUIRES(mutex_);
  uint64_t secured_bytes() const override LADLE_REQUIRES(mutex_) { return secured_; }

  std::function<void()> wake_;
  char record_end_;
  std::optional<Validators> validators_;
  std::vector<std::string> codings_ LADLE_GUARDED_BY(mutex_);
  std::string arrived_ LADLE_GUARDED_BY(mutex_);
  std::string first_bytes_;
  char last_byte_ = 0;
  /// Where the last attempt ended, if it may have been cut there.
  std::optional<uint64_t> doubtful_end_;
  uint64_t secured_ LADLE_GUARDED_BY(mutex_) = 0;
  Hash secured_hash_ = make_hash();
  // The state of the current attempt.
  bool has_marked_end_ = false;
  uint64_t repeated_ = 0;
  Hash repeated_hash_ = make_hash();

  // Only the reading thread uses these.
  std::string taken_;
  std::string_view unread_;
};

}  // namespace ladle::remote
