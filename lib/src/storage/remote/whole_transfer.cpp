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

void WholeTransfer::ask(CURL* handle, std::vector<std::string>& /*headers*/) {
  // Set so, and not as a header, it makes libcurl decode what comes all the same.
  curl().easy_setopt(handle, CURLOPT_ACCEPT_ENCODING, "identity");
  repeated_ = 0;
  XXH3_64bits_reset(repeated_hash_.get());
}

bool WholeTransfer::accept(const ReplyHead& head) {
  if (head.status != 200) throw PassingFault("it answers with a part, unasked");
  if (secured_ == 0) validators_ = head.validators;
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
  arrived_ += bytes;
  changed_.notify_one();
  return true;
}

void WholeTransfer::check_whole() {
  if (repeated_ < secured_) throw_changed(address().name, "shrank");
}

}  // namespace ladle::remote
