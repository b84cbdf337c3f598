#include "remote/whole_transfer.hpp"

#include <new>

#include "storage/byte_source.hpp"

namespace ladle::remote {
namespace {

constexpr std::string_view kGzipMagic = "\x1F\x8B";

}  // namespace

WholeTransfer::WholeTransfer(std::shared_ptr<Address> address, std::function<void()> wake,
                             char record_end)
    : Transfer(std::move(address)), wake_(std::move(wake)), record_end_(record_end) {}

WholeTransfer::Hash WholeTransfer::make_hash() {
  Hash hash(XXH3_createState(), &XXH3_freeState);
  if (!hash) throw std::bad_alloc();
  XXH3_64bits_reset(hash.get());
  return hash;
}

size_t WholeTransfer::read(std::span<char> out, const Monitor& monitor) {
  if (unread_.empty()) {
    Lock lock(mutex_);
    wait_until(monitor, [this]() LADLE_REQUIRES(mutex_) { return !arrived_.empty(); });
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

std::vector<std::string> WholeTransfer::codings(const Monitor& monitor) {
  const Lock lock(mutex_);
  wait_until(monitor, [this]() LADLE_REQUIRES(mutex_) { return secured_ > 0; });
  return codings_;
}

void WholeTransfer::add_request_headers(std::vector<std::string>& /*headers*/) {
  repeated_ = 0;
  XXH3_64bits_reset(repeated_hash_.get());
}

bool WholeTransfer::accept(const ReplyHead& head) {
  if (head.status != 200) throw TransientFault("it answers with a part, unasked");
  if (secured_ == 0) {
    validators_ = head.validators;
    codings_ = head.codings;
  }
  if (head.codings != codings_) throw TransientFault("it compresses only some of its replies");
  has_marked_end_ = head.length || head.transfer_coding == "chunked";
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
  first_bytes_ += bytes.substr(0, kGzipMagic.size() - first_bytes_.size());
  if (!bytes.empty()) last_byte_ = bytes.back();
  arrived_ += bytes;
  changed_.notify_one();
  return true;
}

void WholeTransfer::check_whole() {
  if (repeated_ < secured_) {
    if (has_marked_end_) throw_changed(address().name, "shrank");
    throw TransientFault("a reply without a length ends earlier than the one before");
  }
  // A compressed body needs no second download. Two downloads might not even agree, since a server
  // that compresses as it sends may put the time into gzip's header.
  if (has_marked_end_ || (secured_ > 0 && !codings_.empty()) || first_bytes_ == kGzipMagic) return;
  if (secured_ > 0 && last_byte_ == record_end_) return;
  if (std::exchange(doubtful_end_, secured_) == secured_) return;
  throw TransientFault("a reply without a length ends in the middle of a record");
}

}  // namespace ladle::remote
