#include "storage/once_source.hpp"

#include <cerrno>

#include "storage/local/local_source.hpp"

namespace ladle {
namespace {

class OnceSource final : public ByteSource {
 public:
  OnceSource(std::string name, std::filesystem::path location, StreamOpener open)
      : ByteSource(std::move(name), std::move(location)), open_(std::move(open)) {}

  bool can_seek() const override { return false; }
  SourceVersion stamp() const override { return {bytes_read_}; }
  ReadCosts costs() const override { return kCachedDiskCosts; }

  std::unique_ptr<RangeReader> open_ranges(Access /*access*/, Reads /*reads*/,
                                           const Monitor& /*monitor*/) const override {
    throw_io_error(name(), "seek", ESPIPE);
  }

  std::unique_ptr<ByteStream> open_stream(Access /*access*/, Meter& /*meter*/,
                                          Context& context) override {
    return open_(bytes_read_, context);
  }

  void check_unchanged() const override {}
  void pin(const SourceVersion& /*version*/) override { throw_changed("was replaced"); }

 private:
  StreamOpener open_;
  std::atomic<uint64_t> bytes_read_ = 0;
};

}  // namespace

std::unique_ptr<ByteSource> once_source(std::string name, std::filesystem::path location,
                                        StreamOpener open) {
  return std::make_unique<OnceSource>(std::move(name), std::move(location), std::move(open));
}

}  // namespace ladle
