#include "remote/part_writer.hpp"

#include <algorithm>

#include "base/buffer.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"

namespace ladle::remote {
namespace {

constexpr uint64_t kMostParts = 10'000;

/// Cloudflare R2 wants equal parts, so they grow only after 46 GiB. They reach 4 GiB, and hold over
/// 7 TiB in all.
uint64_t size_of_growing_part(uint64_t number) {
  constexpr uint64_t kEqualParts = 6'000;
  constexpr uint64_t kPartsOfEachSize = 300;
  const uint64_t doublings =
      number <= kEqualParts ? 0 : divide_up(number - kEqualParts, kPartsOfEachSize);
  return 8 * kMiB << std::min<uint64_t>(doublings, 9);
}

}  // namespace

class PartWriter::Part {
 public:
  Part(uint64_t capacity, MemoryQuota& room, const Resources& resources)
      : capacity_(capacity), meter_(resources.ledger().scratch) {
    // The rest of the memory is left for reading ahead.
    if (room.used() + capacity <= room.limit() / 4 * 3) lease_ = room.try_take(capacity);
    if (lease_) {
      memory_ = Buffer(capacity);
    } else {
      file_ = resources.create_scratch();
    }
  }

  uint64_t room() const { return capacity_ - size_; }

  void append(std::string_view bytes) {
    lease_ ? void(bytes.copy(memory_.data() + size_, bytes.size()))
           : file_.write_at(size_, bytes, meter_);
    size_ += bytes.size();
  }

  RequestBody body() const {
    if (lease_) return body_of({memory_.data(), size_});
    return {size_,
            [this](uint64_t offset, std::span<char> out) { file_.read_at(offset, out, meter_); }};
  }

 private:
  uint64_t capacity_;
  Meter& meter_;
  uint64_t size_ = 0;
  MemoryQuota::Lease lease_;
  Buffer memory_;
  File file_;
};

PartWriter::PartWriter(Context& context, uint64_t part_bytes, uint64_t first_number)
    : resources_(context),
      monitor_(context, nullptr),
      session_(Session::prepared(context.store_options(), context)),
      uploader_(session_.uploader(context)),
      part_bytes_(part_bytes),
      number_(first_number) {}

void PartWriter::begin_part() {
  uploader_.wait_for_room(monitor_);
  part_ = std::make_shared<Part>(part_bytes_ > 0 ? part_bytes_ : size_of_growing_part(number_),
                                 session_.room_ahead(), resources_);
}

void PartWriter::write(std::string_view bytes, const OpenUpload& open) {
  while (!bytes.empty()) {
    if (!part_) begin_part();
    const std::string_view some = bytes.substr(0, part_->room());
    part_->append(some);
    bytes.remove_prefix(some.size());
    if (part_->room() == 0) send_part(open);
  }
}

void PartWriter::send_part(const OpenUpload& open) {
  const std::shared_ptr<Upload> upload = open();
  if (number_ > kMostParts) {
    throw UsageError(name_of_location(upload->name().location()) +
                     " is larger than S3 allows; cut it into shards with --shard-bytes");
  }
  has_sent_ = true;
  uploader_.start(
      [upload, number = number_++, part = std::move(part_)](const S3Writer& writer) {
        upload->put_part(writer, number, part ? part->body() : RequestBody());
      },
      monitor_, upload);
}

void PartWriter::end(const OpenUpload& open) {
  if (part_ || !has_sent_) send_part(open);
}

void PartWriter::end_as_object(const S3Name& name) {
  uploader_.start(
      [name, part = std::move(part_)](const S3Writer& writer) {
        writer.call(name, "", {"PUT"}, part ? part->body() : RequestBody());
      },
      monitor_);
}

void PartWriter::clear() {
  part_.reset();
  has_sent_ = false;
  number_ = 1;
}

}  // namespace ladle::remote
