#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/byte_stream.hpp"
#include "storage/context.hpp"

// Where an input's bytes come from. All code above this folder reads through ByteSource and
// RangeReader, and bases its decisions on their ReadCosts. A Store makes them: see store.hpp.

namespace ladle {

/// Identifies one state of a source, so that a change is noticed without reading all its bytes.
struct SourceVersion {
  uint64_t size = 0;
  uint64_t modified_ns = 0;
  /// A hash of the first, the middle and the last page.
  uint64_t fingerprint = 0;
  /// For a remote object, a hash of its ETag, or else of its date. It is 0 for any other source.
  uint64_t tag = 0;
};

/// Describes the network link to a source whose requests take so long that many must be in flight.
struct Link {
  double latency_seconds;
  double bytes_per_second;
  unsigned connections;
  /// The size of each request of a scan.
  uint64_t range_bytes = 0;
  /// The number of bytes that were fetched when the source was opened, and so need no request.
  uint64_t opened_bytes = 0;
};

/// The costs of a request and of a byte, in the form that the scheduler and the planner need.
struct ReadCosts {
  /// Among scattered reads, a gap of up to this size is cheaper to read than a new request is.
  uint64_t scattered_gap_bytes;
  /// If the mean gap is shorter than this, a scan is faster than scattered reads. This is a first
  /// guess, which a long fetch replaces with a measurement.
  uint64_t break_even_gap_bytes;
  /// If a sample needs at least one block in this many, and the blocks will no longer be cached,
  /// then a fetch after the scan is worth avoiding.
  uint64_t refetch_matters_from_one_block_in;
  /// How much one thread should read at a time.
  size_t batch_bytes;
  /// Replaces `batch_bytes` in a scan that only counts, if there is memory to spare.
  size_t counting_batch_bytes;
  /// How many threads it takes to keep the source busy, even if they mostly wait.
  unsigned waiting_threads;
  /// Whether the page cache keeps what a scan has read, as far as there is room.
  bool uses_page_cache = false;
  /// Set if the source is remote. Such a source reads ahead by itself, and the costs above are
  /// derived from the link.
  std::optional<Link> link = {};
};

/// A source that is open for reads at any offset. Thread-safe. Every read is recorded in the meter,
/// and throws InputError if the source ends too early.
class RangeReader {
 public:
  virtual ~RangeReader() = default;

  virtual uint64_t size() const = 0;
  /// Offsets, sizes and buffers must be multiples of this.
  virtual size_t alignment() const { return 1; }
  /// A hint about the order of the coming reads.
  virtual void expect(Access /*access*/) const {}
  /// A hint that the sequential reads will end at that offset.
  virtual void expect_end(uint64_t /*offset*/) const {}
  /// A hint that these bytes will be read in pieces or more than once, also by later readers of the
  /// source.
  virtual void expect_often(Extent /*extent*/) const {}
  /// A hint that some reader of the source will want these bytes while this reader exists.
  virtual void expect_soon(Extent /*extent*/) const {}

  virtual void read(const ReadRequest& request, Meter& meter) const = 0;
  /// Issues the requests in their order, with many in flight at a time. No request is still in
  /// flight when the call returns or throws.
  virtual void read_all(std::span<const ReadRequest> requests, Meter& meter) const = 0;

  void read_at(uint64_t offset, std::span<char> out, Meter& meter) const {
    read({offset, out.data(), out.size(), out.size()}, meter);
  }
};

/// The maximum number of requests in one call of `read_all`.
constexpr size_t kMostRequestsInBatch = 128;

/// The bytes of an input as they were when it was first opened. Bytes that are appended later are
/// ignored, and any other change is an error. A source holds no descriptor or connection between
/// uses, so there can be any number of sources.
class ByteSource {
 public:
  /// Says whether the caller can read in whole pages. Only such reads can bypass the page cache.
  enum class Reads { any, whole_pages };

  virtual ~ByteSource() = default;

  /// For messages.
  const std::string& name() const { return name_; }
  /// The location with which `open_source` can open this source again. It is empty for standard
  /// input and for scratch files. It may hold a secret: see base/url.hpp.
  const std::filesystem::path& location() const { return location_; }
  /// The suffix that corresponds to the server's Content-Type, such as ".csv". It is usually empty.
  std::string_view declared_suffix() const { return declared_suffix_; }
  /// `suffix` must outlive the source.
  void declare_suffix(std::string_view suffix) { declared_suffix_ = suffix; }
  /// Returns null unless the source is a file on this machine.
  virtual const FileStatus* local_status() const { return nullptr; }

  /// Whether the source has a size, and can be read at any offset and more than once.
  virtual bool can_seek() const = 0;
  /// Returns as much of the version as is known without a request, so the fingerprint may be
  /// missing. If the source cannot seek, the size is the number of bytes read so far.
  virtual SourceVersion stamp() const = 0;
  /// Returns the complete version, including the fingerprint.
  virtual SourceVersion version(const Monitor& /*monitor*/) const { return stamp(); }
  uint64_t size() const { return stamp().size; }
  /// A hint that `version` will soon be called.
  virtual void expect_version() const {}

  virtual ReadCosts costs() const = 0;

  /// The source must be able to seek. The monitor must outlive the reader.
  virtual std::unique_ptr<RangeReader> open_ranges(Access access, Reads reads,
                                                   const Monitor& monitor) const = 0;
  /// Opens a stream of all the source's bytes. By default, the stream reads through `open_ranges`.
  virtual std::unique_ptr<ByteStream> open_stream(Access access, Meter& meter, Context& context);

  /// Throws InputError unless the source is unchanged or has only grown.
  virtual void check_unchanged() const = 0;
  /// Makes the source use a version that another process saw. Throws InputError if the source has
  /// changed since then, as `check_unchanged` does.
  virtual void pin(const SourceVersion& version) = 0;
  /// Throws InputError. `change` is a verb in the past tense.
  [[noreturn]] void throw_changed(std::string_view change = "changed") const;

 protected:
  ByteSource(std::string name, std::filesystem::path location)
      : name_(std::move(name)), location_(std::move(location)) {}

 private:
  std::string name_;
  std::filesystem::path location_;
  std::string_view declared_suffix_;
};

/// Returns a stream of the first `size` bytes of `ranges`.
std::unique_ptr<ByteStream> stream_through(std::unique_ptr<RangeReader> ranges, uint64_t size,
                                           Meter& meter);

std::vector<Extent> pages_of_fingerprint(uint64_t size);
/// Computes the fingerprint that the source has if only its first `size` bytes count.
uint64_t fingerprint_of(const RangeReader& ranges, uint64_t size, Meter& meter);

[[noreturn]] void throw_changed(std::string_view name, std::string_view change = "changed");

}  // namespace ladle
