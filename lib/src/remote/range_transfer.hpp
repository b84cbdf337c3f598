#pragma once

#include <span>

#include "remote/transfer.hpp"

namespace ladle::remote {

/// At most so much is asked for when an object is opened.
constexpr uint64_t kOpeningBytes = 64 * kKiB;
/// Object stores are at their quickest with ranges of about this size.
constexpr uint64_t kLargestRange = 8 * kMiB;

/// One state of an object, as the first reply showed it. Every later reply is held against it.
struct Identity {
  uint64_t size = 0;
  Validators validators;
  std::vector<std::string> codings;
};

/// Gets some bytes of an object. A cut reply is resumed where it ended.
class RangeTransfer final : public Transfer {
 public:
  enum class End { head, tail };

  /// Why an object cannot be read by ranges.
  enum class Obstacle { none, no_ranges, no_validators, compressed };

  /// `out` gets the bytes from `offset` on, which the object has.
  RangeTransfer(std::shared_ptr<Address> address, std::shared_ptr<const Identity> identity,
                uint64_t offset, std::span<char> out);
  /// Opens an object: `out` gets as much of one end as fits.
  RangeTransfer(std::shared_ptr<Address> address, End end, std::span<char> out);

  // What opening has found, once it has ended well. With an obstacle, the rest is meaningless.
  Obstacle obstacle() const { return obstacle_; }
  const std::shared_ptr<const Identity>& identity() const { return identity_; }
  Extent extent() const { return {offset_, out_.size()}; }
  /// See ReplyHead. It holds with an obstacle too.
  std::string_view suffix() const { return suffix_; }

 private:
  void ask(std::vector<std::string>& headers) override;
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

  /// What the current reply has yet to send.
  Extent coming_;
};

}  // namespace ladle::remote
