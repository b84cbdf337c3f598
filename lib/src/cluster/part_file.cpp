#include "cluster/part_file.hpp"

#include <cstring>

#include "ladle/error.hpp"
#include "storage/local/local_source.hpp"

namespace ladle::cluster {
namespace {

// A frame is twice the size of the fragment that follows, plus one if that ends a record.
constexpr uint32_t kEndFrame = ~uint32_t{0};
constexpr size_t kLongestFragment = 64 * kKiB;

}  // namespace

void PartWriter::write(uint64_t /*position*/, std::string_view fragment, bool last) {
  do {
    const std::string_view bytes = fragment.substr(0, kLongestFragment);
    fragment.remove_prefix(bytes.size());
    put(static_cast<uint32_t>(2 * bytes.size() + (last && fragment.empty() ? 1 : 0)), bytes);
  } while (!fragment.empty());
}

bool PartWriter::restart() {
  written_ = 0;
  return file_.restart();
}

void PartWriter::finish() {
  put(kEndFrame, {});
  meter_.record(0, written_);
  file_.finish();
}

void PartWriter::put(uint32_t frame, std::string_view bytes) {
  file_.write(0, {reinterpret_cast<const char*>(&frame), sizeof frame}, false);
  file_.write(0, bytes, true);
  written_ += sizeof frame + bytes.size();
}

void replay_part(const std::filesystem::path& path, Context& context, RecordSink& sink) {
  File file = File::open_to_read(context.system(), path);
  const std::string name = file.name();
  const uint64_t size = file.status().size;
  PeekStream stream(stream_through(ranges_of(std::move(file), IoBackend::pread, context), size,
                                   context.ledger().scratch));
  const auto peek = [&](size_t count) {
    if (count > kLongestFragment || stream.peek(count).size() < count) {
      throw InputError(name + ": this part of the sample is damaged; run again");
    }
    return stream.peek(count);
  };
  while (true) {
    uint32_t frame = 0;
    std::memcpy(&frame, peek(sizeof frame).data(), sizeof frame);
    if (frame == kEndFrame) return;
    stream.skip(sizeof frame);
    sink.write(0, peek(frame / 2), frame % 2 == 1);
    stream.skip(frame / 2);
  }
}

}  // namespace ladle::cluster
