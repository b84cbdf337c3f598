#include <algorithm>
#include <cassert>

#include "cluster/run.hpp"

namespace ladle::cluster {

RunWriter::RunWriter(const Scratch& scratch, Context& context, bool lists_sizes, size_t siblings)
    : file_(scratch, context, siblings),
      most_fences_(std::clamp<size_t>(64 * kKiB / siblings, 64, 4 * kKiB)) {
  if (lists_sizes) sizes_.emplace(context, 0);
  run_.lists_sizes = lists_sizes;
}

void RunWriter::write(uint64_t word, std::string_view fragment, bool last) {
  if (!std::exchange(is_open_, !last)) {
    assert(run_.records == 0 || word >= run_.words.last);
    if (fences_.empty() || file_.size() - fences_.back().offset >= fence_spacing_) add_fence(word);
    run_.words = {fences_.front().word, word};
  }
  cut_into_frames(word, 0, fragment, last, [this](const Frame& frame, std::string_view piece) {
    file_.write(frame.bytes());
    file_.write(piece);
  });
  record_bytes_ += fragment.size();
  if (!last) return;
  ++run_.records;
  const uint64_t size = std::exchange(record_bytes_, 0);
  if (sizes_) sizes_->append(Frame::of(word, size, 0, true).bytes());
}

/// The size of the run is not known in advance, so every other fence goes when there are too many.
void RunWriter::add_fence(uint64_t word) {
  if (fences_.size() == most_fences_) {
    for (size_t kept = 0; kept < fences_.size() / 2; ++kept) fences_[kept] = fences_[2 * kept];
    fences_.resize(fences_.size() / 2);
    fence_spacing_ *= 2;
  }
  fences_.push_back({word, file_.size(), run_.records});
}

Run RunWriter::finish() {
  run_.frame_bytes = file_.size();
  run_.fences = fences_.size();
  if (sizes_)
    sizes_->replay(0, sizes_->size(), [this](std::string_view bytes) { file_.write(bytes); });
  for (const Fence& fence : fences_) file_.write_value(fence);
  run_.file = file_.finish();
  return run_;
}

}  // namespace ladle::cluster
