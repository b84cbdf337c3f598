#pragma once

#include <xxhash.h>

#include <optional>
#include <span>

#include "storage/remote/transfer.hpp"

namespace ladle::remote {

/// Gets a whole body as it comes, without ranges, and stands still while its reader is behind.
///
/// After a cut it asks again, and passes over what it had. Those bytes must hash as they did, so
/// it needs no word from the server that the body is the same.
///
/// A body without a length or chunks ends with its connection, just as a cut one does. If that is
/// in the middle of a line, a second download must end at the same byte.
class WholeTransfer final : public Transfer {
 public:
  /// `wake` makes the client's thread look at it.
  WholeTransfer(std::shared_ptr<Address> address, std::function<void()> wake);

  /// At least one byte, or none at the end.
  size_t read(std::span<char> out, const Context& context);

  /// Waits for the first byte. See ByteStream::content_codings.
  std::vector<std::string> codings(const Context& context);

  bool may_pause() const override { return true; }

 private:
  using Hash = std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)>;
  static Hash make_hash();

  void ask(std::vector<std::string>& headers) override;
  bool accept(const ReplyHead& head) override;
  bool take(std::string_view bytes) override;
  bool wants_more() const override;
  void check_whole() override;
  uint64_t secured_bytes() const override { return secured_; }

  std::function<void()> wake_;
  std::optional<Validators> validators_;
  std::vector<std::string> codings_;
  std::string arrived_;
  char last_byte_ = 0;
  /// Where the last attempt ended, if it may have been cut there.
  std::optional<uint64_t> doubtful_end_;
  uint64_t secured_ = 0;
  Hash secured_hash_ = make_hash();
  // Of the current attempt.
  bool has_marked_end_ = false;
  uint64_t repeated_ = 0;
  Hash repeated_hash_ = make_hash();

  // The reader's own.
  std::string taken_;
  std::string_view unread_;
};

}  // namespace ladle::remote
