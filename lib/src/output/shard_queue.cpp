#include "output/shard_queue.hpp"

#include <algorithm>

#include "codecs/encoder_links.hpp"

namespace ladle {
namespace {

constexpr size_t kFrameBytes = EncoderLinks::kFrameBytes;

unsigned threads_for(const Codec* codec, const Context& context, size_t siblings) {
  if (codec == nullptr) return 1;
  const size_t bytes_per_thread = std::max<size_t>(codec->encoder_bytes, 2 * kMiB);
  return context.affordable_threads(context.threads(), bytes_per_thread * siblings);
}

}  // namespace

ShardQueue::ShardQueue(const Codec* codec, Context& context, size_t siblings)
    : codec_(codec), context_(context), threads_(threads_for(codec, context, siblings)) {}

void ShardQueue::begin_file(ByteSink& file) {
  begin_frame(file);
}

void ShardQueue::begin_frame(ByteSink& file) {
  // Limit the number of frames, because each small file in the queue holds a descriptor.
  const size_t most_frames = size_t{4} * threads_;
  if (held_bytes_ >= threads_ * kFrameBytes || frames_.size() >= most_frames) flush();
  frames_.push_back({&file});
}

void ShardQueue::append(std::string_view bytes) {
  while (!bytes.empty()) {
    if (frames_.back().bytes.size() == kFrameBytes) {
      begin_frame(*frames_.back().file);
      if (!spare_buffers_.empty()) {
        frames_.back().bytes = std::move(spare_buffers_.back());
        spare_buffers_.pop_back();
      }
      frames_.back().bytes.reserve(kFrameBytes);
    }
    std::string& frame = frames_.back().bytes;
    const std::string_view part = bytes.substr(0, kFrameBytes - frame.size());
    frame += part;
    held_bytes_ += part.size();
    bytes.remove_prefix(part.size());
  }
}

void ShardQueue::end_file() {
  frames_.back().ends_file = true;
}

void ShardQueue::flush() {
  if (codec_ != nullptr) {
    context_.pool().for_each(threads_, frames_.size(), [&](size_t i) { compress(frames_[i]); });
  }
  for (Frame& frame : frames_) {
    frame.file->write(codec_ != nullptr ? frame.members : frame.bytes);
    if (frame.ends_file) frame.file->set_aside();
    if (frame.bytes.size() < kFrameBytes || spare_buffers_.size() == threads_) continue;
    frame.bytes.clear();
    spare_buffers_.push_back(std::move(frame.bytes));
  }
  frames_.clear();
  held_bytes_ = 0;
}

void ShardQueue::compress(Frame& frame) const {
  if (!frame.bytes.empty()) codec_->append_member(frame.bytes, frame.members);
  // BGZF ends with an empty member.
  if (frame.ends_file) codec_->append_member("", frame.members);
}

}  // namespace ladle
