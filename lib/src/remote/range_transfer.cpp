#include "remote/range_transfer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "storage/byte_source.hpp"

namespace ladle::remote {
namespace {

/// Returns the range that a reply holds. The status alone does not tell, since some servers answer
/// 200 with only a part.
std::optional<ContentRange> content_of(const ReplyHead& head) {
  if (head.status == 416) return std::nullopt;
  if (!head.range.empty() || head.status == 206) return ContentRange::parse(head.range);
  if (!head.length) return std::nullopt;
  return ContentRange{{0, *head.length}, *head.length};
}

}  // namespace

RangeTransfer::RangeTransfer(std::shared_ptr<Address> address,
                             std::shared_ptr<const Identity> identity, uint64_t offset,
                             std::span<char> out)
    : Transfer(std::move(address)), identity_(std::move(identity)), offset_(offset), out_(out) {}

RangeTransfer::RangeTransfer(std::shared_ptr<Address> address, End end, std::span<char> out)
    : Transfer(std::move(address)), end_(end), out_(out) {}

void RangeTransfer::add_request_headers(std::vector<std::string>& headers) {
  if (!identity_ && end_ == End::tail) {
    return headers.push_back(fmt::format("Range: bytes=-{}", out_.size()));
  }
  // All bytes arrived, but the attempt failed, so start again.
  if (filled_ == out_.size()) filled_ = 0;
  headers.push_back(fmt::format("Range: bytes={}-{}", offset_ + filled_, extent().end() - 1));
  if (!identity_) return;
  // A weak ETag never satisfies If-Match, so the date is used in its place.
  const Validators& known = identity_->validators;
  if (known.has_strong_etag()) {
    headers.push_back("If-Match: " + known.etag);
  } else if (!known.modified.empty()) {
    headers.push_back("If-Unmodified-Since: " + known.modified);
  }
}

bool RangeTransfer::accept(const ReplyHead& head) {
  if (!identity_ && !learn_identity(head)) return false;
  if (head.codings != identity_->codings) throw TransientFault("it compresses a range unasked");
  const std::optional<ContentRange> content = content_of(head);
  if (head.status == 416 || !identity_->validators.is_confirmed_by(head.validators) ||
      (content && !head.range.empty() && content->whole != identity_->size)) {
    throw_changed(address().name);
  }
  const Extent asked{offset_ + filled_, out_.size() - filled_};
  const bool is_small_and_whole = content && content->part.size == identity_->size &&
                                  content->whole == identity_->size &&
                                  identity_->size < kOpeningBytes;
  // A server may send less than it was asked for.
  const bool is_as_asked = content && content->whole == identity_->size &&
                           content->part.offset == asked.offset && content->part.size <= asked.size;
  if (!is_small_and_whole && !is_as_asked) throw TransientFault("it answers with another range");
  coming_ = content->part;
  if (head.length.value_or(coming_.size) != coming_.size) {
    throw TransientFault("a reply's length is not that of its range");
  }
  return true;
}

/// Takes the object's identity from the first reply. Returns false if there is nothing more to
/// fetch, because the object is empty or cannot be read by ranges.
bool RangeTransfer::learn_identity(const ReplyHead& head) {
  suffix_ = head.suffix;
  const std::optional<ContentRange> content = content_of(head);
  // An empty object answers any range with 416. Some servers also answer 416 for other objects, but
  // S3 does not.
  const bool is_empty = head.status == 416 ? head.range == "bytes */0" || address().is_s3()
                                           : content && content->whole == 0;
  if (is_empty) {
    identity_ = std::make_shared<Identity>(Identity{0, head.validators, {}});
    out_ = {};
    return false;
  }
  if (!head.codings.empty() && !is_encoded_in_storage(head)) {
    obstacle_ = Obstacle::compressed;
  } else if (!content || (head.range.empty() && content->whole >= out_.size())) {
    obstacle_ = Obstacle::no_ranges;
  } else if (head.validators.is_empty()) {
    obstacle_ = Obstacle::no_validators;
  } else {
    identity_ = std::make_shared<Identity>(Identity{content->whole, head.validators, head.codings});
    out_ = out_.first(std::min<uint64_t>(out_.size(), content->whole));
    offset_ = end_ == End::head ? 0 : content->whole - out_.size();
  }
  return identity_ != nullptr;
}

/// Whether the object is stored compressed, as opposed to compressed in transit. Its bytes are then
/// those that a download would leave on disk, and the codecs recognise them.
bool RangeTransfer::is_encoded_in_storage(const ReplyHead& head) const {
  const std::string& name = address().name;
  return !head.range.empty() &&
         (address().is_s3() || name.ends_with(".gz") || name.ends_with(".bgz"));
}

bool RangeTransfer::take(std::string_view bytes) {
  if (bytes.size() > coming_.size) {
    filled_ = 0;
    throw TransientFault("a reply is longer than its range");
  }
  const uint64_t unwanted = offset_ + filled_ - std::min(offset_ + filled_, coming_.offset);
  coming_ = {coming_.offset + bytes.size(), coming_.size - bytes.size()};
  bytes.remove_prefix(std::min<uint64_t>(unwanted, bytes.size()));
  filled_ += bytes.copy(out_.data() + filled_, out_.size() - filled_);
  return true;
}

void RangeTransfer::check_whole() {
  if (filled_ < out_.size()) throw TransientFault("a reply is shorter than its range");
}

}  // namespace ladle::remote
