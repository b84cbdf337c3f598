#include "storage/remote/whole_transfer.hpp"

#include <new>

#include "storage/byte_source.hpp"

namespace ladle::remote {

WholeTransfer::WholeTransfer(std::shared_ptr<Address> address, std::function<void()> wake)
    : Transfer(std::move(address)), wake_(std::move(wake)) {}

WholeTransfer::Hash WholeTransfer::make_hash() {
  Hash hash(XXH3_createState(), &XXH3_freeState);
  if (!hash) throw std::bad_alloc();
  XXH3_64bits_reset(hash.get());
  return hash;
}

size_t WholeTransfer::read(std::span<char> out, const Context& context) {
  if (unread_.empty()) {
    std::unique_lock lock(mutex_);
    wait_until(lock, context, [this] { return !arrived_.empty(); });
    const bool may_be_paused = !wants_more();
    taken_.clear();
    taken_.swap(arrived_);
    unread_ = taken_;
    lock.unlock();
    if (may_be_paused) wake_();
  }
  const size_t count = unread_.copy(out.data(), out.size());
  unread_.remove_prefix(count);
  return count;
}

std::vector<std::string> WholeTransfer::codings(const Context& context) {
  std::unique_lock lock(mutex_);
  wait_until(lock, context, [this] { return secured_ > 0; });
  return codings_;
}

void WholeTransfer::ask(std::vector<std::string>& /*headers*/) {
  repeated_ = 0;
  XXH3_64bits_reset(repeated_hash_.get());
}

bool WholeTransfer::accept(const ReplyHead& head) {
  if (head.status != 200) throw PassingFault("it answers with a part, unasked");
  if (secured_ == 0) {
    validators_ = head.validators;
    codings_ = head.codings;
  }
  if (head.codings != codings_) throw PassingFault("it compresses only some of its replies");
  has_marked_end_ = head.length || head.is_chunked;
  if (!validators_.value().is_confirmed_by(head.validators)) throw_changed(address().name);
  return true;
}

bool WholeTransfer::wants_more() const {
  return arrived_.size() < 512 * kKiB;
}

bool WholeTransfer::take(std::string_view bytes) {
  if (!wants_more()) return false;
  if (repeated_ < secured_) {
    const size_t count = std::min<uint64_t>(secured_ - repeated_, bytes.size());
    XXH3_64bits_update(repeated_hash_.get(), bytes.data(), count);
    bytes.remove_prefix(count);
    repeated_ += count;
    if (repeated_ < secured_) return true;
    if (XXH3_64bits_digest(repeated_hash_.get()) != XXH3_64bits_digest(secured_hash_.get())) {
      throw_changed(address().name);
    }
  }
  XXH3_64bits_update(secured_hash_.get(), bytes.data(), bytes.size());
  repeated_ = secured_ += bytes.size();
  if (!bytes.empty()) last_byte_ = bytes.back();
  arrived_ += bytes;
  changed_.notify_one();
  return true;
}

void WholeTransfer::check_whole() {
  if (repeated_ < secured_) {
    if (has_marked_end_) throw_changed(address().name, "shrank");
    throw PassingFault("a reply without a length ends earlier than the one before");
  }
  const bool ends_a_line = codings_.empty() && last_byte_ == '\n';
  if (has_marked_end_ || ends_a_line || std::exchange(doubtful_end_, secured_) == secured_) return;
  throw PassingFault("a reply without a length ends in the middle of a record");
}

}  // namespace ladle::remote
