#pragma once

#include <span>

#include "remote/transfer.hpp"

namespace ladle::remote {

/// The maximum number of bytes that are requested when an object is opened.
constexpr uint64_t kOpeningBytes = 64 * kKiB;
/// Object stores are at their quickest with ranges of about this size.
constexpr uint64_t kLargestRange = 8 * kMiB;

/// Identifies the version of an object that the first reply showed. Every later reply is validated
/// against it.
struct Identity {
  uint64_t size = 0;
  Validators validators;
  std::vector<std::string> codings;
};

/// Fetches a range of an object. If a reply is cut off, the next attempt resumes where it ended.
class RangeTransfer final : public Transfer {
 public:
  enum class End { head, tail };

  /// Why an object cannot be read by ranges.
  enum class Obstacle { none, no_ranges, no_validators, compressed };

  /// Fills `out` with the bytes from `offset` on. The range must lie within the object.
  RangeTransfer(std::shared_ptr<Address> address, std::shared_ptr<const Identity> identity,
                uint64_t offset, std::span<char> out);
  /// Opens an object, and fills `out` with as many bytes from its head or its tail as fit.
  RangeTransfer(std::shared_ptr<Address> address, End end, std::span<char> out);

  // The results of opening, valid once the transfer has succeeded. If there is an obstacle,
  // `identity` and `extent` are meaningless.
  Obstacle obstacle() const { return obstacle_; }
  const std::shared_ptr<const Identity>& identity() const { return identity_; }
  Extent extent() const { return {offset_, out_.size()}; }
  /// See ReplyHead::suffix. It is valid even if there is an obstacle.
  std::string_view suffix() const { return suffix_; }

 private:
  void add_request_headers(std::vector<std::string>& headers) override;
  bool accept(const ReplyHead& head) override;
  bool take(std::string_view bytes) override;
  void check_whole() override;
  uint64_t secured_bytes() const override { return filled_; }

  bool learn_identity(const ReplyHead& head);
  bool is_encoded_in_storage(const ReplyHead& head) const;

  std::shared_ptr<const Identity> identity_;
  End end_ = End::head;
  Obstacle obstacle_ = Obstacle::none;
  std::string_view suffix_;
  uint64_t offset_ = 0;
  std::span<char> out_;
  size_t filled_ = 0;

  /// The range that the current reply has yet to send.
  Extent coming_;
};

}  // namespace ladle::remote
