#include "remote/remote_source.hpp"

#include <xxhash.h>

#include <algorithm>
#include <bit>

#include "base/mutex.hpp"
#include "ladle/error.hpp"
#include "remote/remote_ranges.hpp"
#include "remote/remote_stream.hpp"

namespace ladle {
namespace remote {
namespace {

using End = RangeTransfer::End;
using Obstacle = RangeTransfer::Obstacle;

/// Returns 0 if Last-Modified is missing or cannot be parsed.
uint64_t modified_ns_of(const Validators& validators) {
  constexpr uint64_t kNanoseconds = 1'000'000'000;
  const time_t seconds = curl().getdate(validators.modified.c_str(), nullptr);
  return seconds > 0 ? static_cast<uint64_t>(seconds) * kNanoseconds : 0;
}

uint64_t tag_of(const Validators& validators) {
  const std::string text =
      validators.has_strong_etag() ? validators.etag : validators.etag + validators.modified;
  return std::max<uint64_t>(XXH3_64bits(text.data(), text.size()), 1);
}

/// Reads the head of an object. The head usually fits in the bytes that were fetched on opening. If
/// it does not, it is likely to be long, so the stream then reads ahead.
class HeadStream final : public ByteStream {
 public:
  HeadStream(std::unique_ptr<RangeReader> ranges, uint64_t opened_bytes, Session& session,
             Meter& meter)
      : ranges_(std::move(ranges)), opened_bytes_(opened_bytes), session_(session), meter_(meter) {}
  HeadStream(const HeadStream&) = delete;
  HeadStream& operator=(const HeadStream&) = delete;
  ~HeadStream() override { session_.note_head(offset_, ranges_->size()); }

  size_t read(std::span<char> out) override {
    const uint64_t end = offset_ < opened_bytes_ ? opened_bytes_ : ranges_->size();
    out = out.first(std::min<uint64_t>(out.size(), end - offset_));
    if (out.empty()) return 0;
    if (offset_ >= opened_bytes_) {
      ranges_->expect(Access::sequential);
      ranges_->expect_end(std::max(kOpeningBytes, 2 * std::bit_ceil(offset_ + 1)));
    }
    ranges_->read_at(offset_, out, meter_);
    offset_ += out.size();
    return out.size();
  }

 private:
  std::unique_ptr<RangeReader> ranges_;
  uint64_t opened_bytes_;
  Session& session_;
  Meter& meter_;
  uint64_t offset_ = 0;
};

class RemoteFile final : public ByteSource {
 public:
  /// `opening` holds the bytes that were fetched on opening. The first reader uses them. If `room`
  /// has space, they are cached for all later readers too.
  RemoteFile(const std::filesystem::path& location, std::shared_ptr<Object> object, Segment opening,
             MemoryQuota& room, Meter& head_meter)
      : ByteSource(object->name(), location),
        object_(std::move(object)),
        head_meter_(head_meter),
        opened_bytes_(opening.extent.size),
        stamp_{.size = object_->identity().size,
               .modified_ns = modified_ns_of(object_->identity().validators),
               .tag = tag_of(object_->identity().validators)} {
    opening.lease = room.try_take(opening.bytes.size());
    opening_ = std::make_shared<Segment>(std::move(opening));
    if (opening_->lease) object_->keep(std::move(opening_));
  }

  bool can_seek() const override { return true; }
  SourceVersion stamp() const override { return stamp_; }

  SourceVersion version(const Monitor& monitor) const override {
    const Lock lock(fingerprint_mutex_);
    if (!fingerprint_) {
      expect_version();
      fingerprint_ = fingerprint_of(*open_ranges(Access::random, Reads::any, monitor), stamp_.size,
                                    head_meter_);
    }
    SourceVersion version = stamp_;
    version.fingerprint = *fingerprint_;
    return version;
  }

  void expect_version() const override {
    for (const Extent page : pages_of_fingerprint(stamp_.size)) object_->keep(page);
  }

  ReadCosts costs() const override {
    Link link = object_->session().client().link();
    link.range_bytes = usual_range_ahead(object_->session(), stamp_.size);
    link.opened_bytes = opened_bytes_;
    // While all connections are busy, one more request costs as much time as this many bytes.
    const double request_bytes = link.latency_seconds * link.bytes_per_second / link.connections;
    const auto gap = static_cast<uint64_t>(std::clamp<double>(request_bytes, 16 * kKiB, kMiB));
    return {.scattered_gap_bytes = gap,
            .break_even_gap_bytes = gap,
            .refetch_matters_from_one_block_in = UINT64_MAX,
            .batch_bytes = 256 * kKiB,
            .counting_batch_bytes = 256 * kKiB,
            .waiting_threads = std::min(link.connections, 16U),
            .link = link};
  }

  std::unique_ptr<RangeReader> open_ranges(Access access, Reads /*reads*/,
                                           const Monitor& monitor) const override {
    const Lock lock(opening_mutex_);
    return ranges_of(object_, access, std::move(opening_), monitor);
  }

  std::unique_ptr<ByteStream> open_stream(Access access, Meter& meter, Context& context) override {
    if (access == Access::sequential) return ByteSource::open_stream(access, meter, context);
    return std::make_unique<HeadStream>(open_ranges(access, Reads::any, context), opened_bytes_,
                                        object_->session(), meter);
  }

  /// There is nothing to do, since every reply is validated as it arrives.
  void check_unchanged() const override {}

  void pin(const SourceVersion& version) override {
    if (version.size != stamp_.size || version.tag != stamp_.tag) throw_changed();
    const Lock lock(fingerprint_mutex_);
    fingerprint_ = version.fingerprint;
  }

 private:
  std::shared_ptr<Object> object_;
  Meter& head_meter_;
  uint64_t opened_bytes_;
  mutable Mutex opening_mutex_;
  mutable std::shared_ptr<const Segment> opening_ LADLE_GUARDED_BY(opening_mutex_);
  const SourceVersion stamp_;
  mutable Mutex fingerprint_mutex_;
  mutable std::optional<uint64_t> fingerprint_ LADLE_GUARDED_BY(fingerprint_mutex_);
};

struct Opened {
  /// Null if there is an obstacle.
  std::unique_ptr<ByteSource> file;
  Obstacle obstacle;
  std::string_view suffix;
};

/// Opens an object with a GET of a range. That tells everything that a HEAD would, and unlike a
/// HEAD it works with a presigned URL.
Opened open_at(End end, const std::filesystem::path& location,
               const std::shared_ptr<Address>& address, Session& session, Context& context) {
  const Buffer arriving(end == End::head ? session.head_bytes() : kOpeningBytes);
  const auto transfer = session.client().start<RangeTransfer>(address, end, arriving.as<char>());
  transfer->wait(context);
  if (transfer->obstacle() != Obstacle::none)
    return {nullptr, transfer->obstacle(), transfer->suffix()};
  const Extent extent = transfer->extent();
  Segment opening{extent, {}, Buffer(extent.size)};
  std::copy_n(arriving.data(), extent.size, opening.bytes.data());
  MemoryQuota& room = end == End::head ? session.room_for_heads() : session.room_for_metadata();
  return {std::make_unique<RemoteFile>(
              location, std::make_shared<Object>(address, transfer->identity(), session),
              std::move(opening), room, context.ledger().head),
          Obstacle::none, transfer->suffix()};
}

std::string_view describe_obstacle(Obstacle obstacle) {
  if (obstacle == Obstacle::compressed) return "its server compresses it on the way";
  if (obstacle == Obstacle::no_ranges) return "its server gives no ranges";
  return "its server gives neither an ETag nor a date to tell a change by";
}

std::unique_ptr<ByteSource> open_from_end(const std::filesystem::path& location, Session& session,
                                          Context& context) {
  const auto address = session.address_of(location);
  Opened opened = open_at(End::tail, location, address, session, context);
  // Some servers support ranges, but not ranges that are counted from the end.
  if (!opened.file) opened = open_at(End::head, location, address, session, context);
  if (!opened.file) throw InputError(std::string(describe_obstacle(opened.obstacle)));
  return std::move(opened.file);
}

}  // namespace
}  // namespace remote

std::unique_ptr<ByteSource> open_remote_source(const std::filesystem::path& location,
                                               const InputOptions& options, Context& context) {
  remote::Session& session = remote::Session::of(options, context);
  const auto address = session.address_of(location);
  remote::Opened opened = remote::open_at(remote::End::head, location, address, session, context);
  if (!opened.file) {
    context.note_about(address->name,
                       std::string(remote::describe_obstacle(opened.obstacle)) +
                           ", so it is downloaded in one pass, and read as a pipe would be");
    opened.file = remote::stream_source(location, address, session);
  }
  opened.file->declare_suffix(opened.suffix);
  return std::move(opened.file);
}

std::unique_ptr<ByteSource> look_for_remote(const std::filesystem::path& location,
                                            const ByteSource& owner, const InputOptions& options,
                                            Context& context) {
  remote::Session& session = remote::Session::of(options, context);
  if (session.is_known_absent(location)) return nullptr;
  owner.expect_version();
  try {
    return remote::open_from_end(location, session, context);
  } catch (const IoError& error) {
    // Denied access counts as absent. S3 denies access to a missing object if the user may not list
    // the bucket, and a presigned URL is valid for one name only.
    if (error.code() == std::errc::no_such_file_or_directory ||
        error.code() == std::errc::permission_denied) {
      return nullptr;
    }
    throw;
  }
}

}  // namespace ladle
