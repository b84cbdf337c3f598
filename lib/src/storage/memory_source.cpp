#include "storage/memory_source.hpp"

#include "storage/local/local_source.hpp"

namespace ladle {
namespace {

class MemoryRanges final : public RangeReader {
 public:
  explicit MemoryRanges(std::shared_ptr<const std::string> bytes) : bytes_(std::move(bytes)) {}

  uint64_t size() const override { return bytes_->size(); }

  void read(const ReadRequest& request, Meter& /*meter*/) const override {
    bytes_->copy(request.data, request.size, request.offset);
  }

  void read_all(std::span<const ReadRequest> requests, Meter& meter) const override {
    for (const ReadRequest& request : requests) read(request, meter);
  }

 private:
  std::shared_ptr<const std::string> bytes_;
};

class MemorySource final : public ByteSource {
 public:
  MemorySource(std::string name, std::string bytes)
      : ByteSource(std::move(name), {}), bytes_(std::make_shared<std::string>(std::move(bytes))) {}

  bool can_seek() const override { return true; }
  SourceVersion stamp() const override { return {.size = bytes_->size()}; }
  ReadCosts costs() const override { return kCachedDiskCosts; }
  void check_unchanged() const override {}
  void pin(const SourceVersion& /*version*/) override {}

  std::unique_ptr<RangeReader> open_ranges(Access /*access*/, Reads /*reads*/,
                                           const Monitor& /*monitor*/) const override {
    return ranges_in_memory(bytes_);
  }

 private:
  std::shared_ptr<const std::string> bytes_;
};

}  // namespace

std::unique_ptr<RangeReader> ranges_in_memory(std::shared_ptr<const std::string> bytes) {
  return std::make_unique<MemoryRanges>(std::move(bytes));
}

std::unique_ptr<ByteSource> memory_source(std::string name, std::string bytes) {
  return std::make_unique<MemorySource>(std::move(name), std::move(bytes));
}

}  // namespace ladle
