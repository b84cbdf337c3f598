#include "cluster/part_file.hpp"

#include "ladle/error.hpp"
#include "storage/local/local_source.hpp"

namespace ladle::cluster {
namespace {

/// The position in the frame that ends a part. No record has this position.
constexpr uint64_t kEndOfPart = ~uint64_t{0};

}  // namespace

void PartWriter::write(uint64_t position, std::string_view fragment, bool last) {
  cut_into_frames(position, 0, fragment, last,
                  [this](const Frame& frame, std::string_view piece) { put(frame, piece); });
}

bool PartWriter::restart() {
  written_ = 0;
  return file_.restart();
}

void PartWriter::finish() {
  put({kEndOfPart, 0, 0, 0}, {});
  meter_.record(file_.destination().path.native(), 0, written_);
  file_.finish();
}

void PartWriter::put(const Frame& frame, std::string_view bytes) {
  file_.write(0, frame.bytes(), false);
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
    if (count > Frame::kLongestFragment || stream.peek(count).size() < count) {
      throw InputError(name + ": this part of the sample is damaged; run again");
    }
    return stream.peek(count);
  };
  while (true) {
    const Frame frame = Frame::at(peek(sizeof(Frame)).data());
    if (frame.position == kEndOfPart) return;
    stream.skip(sizeof frame);
    frame.pass_on(peek(frame.size), sink);
    stream.skip(frame.size);
  }
}

}  // namespace ladle::cluster
