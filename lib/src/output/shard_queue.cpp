#include "output/shard_queue.hpp"

#include <algorithm>

#include "codecs/encoder_links.hpp"

namespace ladle {
namespace {

constexpr size_t kFrameBytes = EncoderLinks::kFrameBytes;

unsigned threads_for(const Codec* codec, const Context& context, size_t siblings) {
  if (codec == nullptr) return 1;
  const size_t bytes_per_thread = 2 * std::max<size_t>(codec->encoder_bytes, 2 * kMiB);
  return context.affordable_threads(context.threads(), bytes_per_thread * siblings);
}

}  // namespace

ShardQueue::ShardQueue(const Codec* codec, Context& context, size_t siblings)
    : codec_(codec), context_(context), threads_(threads_for(codec, context, siblings)) {}

void ShardQueue::begin_file(ByteSink& file) {
  if (!frames_.empty()) submit(frames_.back());
  // With one frame more than there are threads, no core rests while the oldest frame is written.
  const size_t most_in_flight = threads_ > 1 ? threads_ + 1 : 0;
  std::string buffer;
  while (frames_.size() > most_in_flight) buffer = write_oldest();
  frames_.push_back({&file, std::move(buffer)});
}

void ShardQueue::append(std::string_view bytes) {
  while (!bytes.empty()) {
    if (frames_.back().bytes.size() == kFrameBytes) {
      begin_file(*frames_.back().file);
      frames_.back().bytes.reserve(kFrameBytes);
    }
    std::string& frame = frames_.back().bytes;
    const std::string_view part = bytes.substr(0, kFrameBytes - frame.size());
    frame += part;
    bytes.remove_prefix(part.size());
  }
}

void ShardQueue::end_file() {
  frames_.back().ends_file = true;
}

void ShardQueue::flush() {
  if (!frames_.empty()) compress(frames_.back());
  while (!frames_.empty()) write_oldest();
}

void ShardQueue::submit(Frame& frame) {
  if (threads_ > 1)
    frame.thread.emplace(context_.pool().try_start([this, &frame] { compress(frame); }));
  if (frame.thread && *frame.thread) return;
  frame.thread.reset();
  compress(frame);
}

std::string ShardQueue::write_oldest() {
  Frame& frame = frames_.front();
  if (frame.thread) frame.thread->finish();
  if (codec_ != nullptr && codec_->append_member == nullptr) {
    write_into_one_member(frame);
  } else {
    frame.file->write(codec_ != nullptr ? frame.members : frame.bytes);
  }
  if (frame.ends_file) frame.file->set_aside();
  std::string buffer = std::move(frame.bytes);
  frames_.pop_front();
  buffer.clear();
  return buffer;
}

void ShardQueue::write_into_one_member(const Frame& frame) {
  if (!encoder_)
    encoder_.emplace(*codec_, context_.pool(), 1,
                     [file = frame.file](std::string_view bytes) { file->write(bytes); });
  encoder_->write(frame.bytes);
  if (!frame.ends_file) return;
  encoder_->finish();
  encoder_.reset();
}

void ShardQueue::compress(Frame& frame) const {
  if (codec_ == nullptr || codec_->append_member == nullptr) return;
  if (!frame.bytes.empty()) codec_->append_member(frame.bytes, frame.members);
  // BGZF ends with an empty member.
  if (frame.ends_file) codec_->append_member("", frame.members);
}

}  // namespace ladle
