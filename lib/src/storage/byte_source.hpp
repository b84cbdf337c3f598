#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/byte_stream.hpp"
#include "storage/context.hpp"

// Where an input's bytes come from. Everything above this folder reads through these two classes,
// and takes its decisions from their costs. A Store makes them: see store.hpp.

namespace ladle {

/// What tells one state of a source from another without reading it all.
struct SourceVersion {
  uint64_t size = 0;
  uint64_t modified_ns = 0;
  /// A hash of the first, the middle and the last page.
  uint64_t fingerprint = 0;
  /// Of a remote object: a hash of its ETag, or else of its date. It is 0 for any other source.
  uint64_t tag = 0;
};

/// The way to a source whose requests take so long that many must be in flight.
struct Link {
  double latency_seconds;
  double bytes_per_second;
  unsigned connections;
  /// The size of each request of a scan.
  uint64_t range_bytes = 0;
  /// How many bytes came when the source was opened, and need no request.
  uint64_t opened_bytes = 0;
};

/// What a request and a byte cost, in the terms in which the scheduler and the planner decide.
struct ReadCosts {
  /// Among scattered reads, a gap of up to this size is cheaper to read than a new request is.
  uint64_t scattered_gap_bytes;
  /// Where the gaps are shorter than this on average, a scan beats scattered reads. It is a first
  /// guess, which a long fetch replaces by what it measures.
  uint64_t break_even_gap_bytes;
  /// Fetching after a scan is worth avoiding if one block in this many is no longer cached.
  uint64_t refetch_matters_from_one_block_in;
  /// How much one thread should read at a time.
  size_t batch_bytes;
  /// The same in a scan that only counts, if there is memory to spare.
  size_t counting_batch_bytes;
  /// How many threads it takes to keep the source busy, even if they mostly wait.
  unsigned waiting_threads;
  /// Whether the page cache keeps what a scan has read, as far as there is room.
  bool uses_page_cache = false;
  /// Set if it is remote. It then reads ahead by itself, and the costs above follow from this.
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
  /// Hints about the reads to come: their order, where those in order will end, and bytes that will
  /// be read piecemeal or more than once, by later readers of the source too.
  virtual void expect(Access /*access*/) const {}
  virtual void expect_end(uint64_t /*offset*/) const {}
  virtual void expect_often(Extent /*extent*/) const {}
  /// The same for bytes that any reader of the source will want while this one lives.
  virtual void expect_soon(Extent /*extent*/) const {}

  virtual void read(const ReadRequest& request, Meter& meter) const = 0;
  /// Keeps many requests in flight, issued in their order. Even if it throws, none is left so.
  virtual void read_all(std::span<const ReadRequest> requests, Meter& meter) const = 0;

  void read_at(uint64_t offset, std::span<char> out, Meter& meter) const {
    read({offset, out.data(), out.size(), out.size()}, meter);
  }
};

/// The most requests that one call of `read_all` is given.
constexpr size_t kMostRequestsInBatch = 128;

/// The bytes of an input as they were when it was first opened. What is appended later is ignored;
/// any other change is an error. It holds no descriptor or connection between uses, so there can be
/// any number of sources.
class ByteSource {
 public:
  /// A caller that can read whole pages says so, since only those can bypass the page cache.
  enum class Reads { any, whole_pages };

  virtual ~ByteSource() = default;

  /// For messages.
  const std::string& name() const { return name_; }
  /// What `open_source` takes to find it again. Empty for standard input and for scratch files. It
  /// may hold a secret: see base/url.hpp.
  const std::filesystem::path& location() const { return location_; }
  /// The suffix that its server's Content-Type stands for, such as ".csv". Mostly empty.
  std::string_view declared_suffix() const { return declared_suffix_; }
  /// `suffix` must outlive it.
  void declare_suffix(std::string_view suffix) { declared_suffix_ = suffix; }
  /// Null unless it is a file of this machine.
  virtual const FileStatus* local_status() const { return nullptr; }

  /// Whether it has a size, and can be read at any offset and more than once.
  virtual bool can_seek() const = 0;
  /// Its version as far as that is known without a request, so perhaps without the fingerprint. If
  /// it cannot seek, the size is that of what has been read so far.
  virtual SourceVersion stamp() const = 0;
  /// Its version with the fingerprint.
  virtual SourceVersion version(const Monitor& /*monitor*/) const { return stamp(); }
  uint64_t size() const { return stamp().size; }
  /// A hint that `version` will soon be called.
  virtual void expect_version() const {}

  virtual ReadCosts costs() const = 0;

  /// For a source that can seek. The monitor must outlive the reader.
  virtual std::unique_ptr<RangeReader> open_ranges(Access access, Reads reads,
                                                   const Monitor& monitor) const = 0;
  /// All its bytes, in order; by default through its ranges.
  virtual std::unique_ptr<ByteStream> open_stream(Access access, Meter& meter, Context& context);

  /// Throws InputError unless it is the same, or has only grown.
  virtual void check_unchanged() const = 0;
  /// Goes back to a version that another process saw, with the same check.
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

/// The first `size` bytes of `ranges`.
std::unique_ptr<ByteStream> stream_through(std::unique_ptr<RangeReader> ranges, uint64_t size,
                                           Meter& meter);

std::vector<Extent> pages_of_fingerprint(uint64_t size);
/// The fingerprint of a version of that size.
uint64_t fingerprint_of(const RangeReader& ranges, uint64_t size, Meter& meter);

[[noreturn]] void throw_changed(std::string_view name, std::string_view change = "changed");

}  // namespace ladle
