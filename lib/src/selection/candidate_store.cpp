#include "selection/candidate_store.hpp"

#include <cassert>
#include <utility>

#include "spill/spool_reader.hpp"

namespace ladle {

void CandidateStore::give_up() {
  is_complete_ = false;
  records_ = 0;
  frames_ = Spool(context_, 0);
}

bool CandidateStore::may_spill() {
  if (rereading_ != Rereading::costly) return rereading_ == Rereading::impossible;
  if (!scratch_room_) {
    try {
      scratch_room_ = context_.create_scratch().free_space().value_or(UINT64_MAX) / 2;
    } catch (const IoError&) {
      scratch_room_ = 0;  // A second pass needs no scratch folder.
    }
  }
  return bytes() < *scratch_room_;
}

void CandidateStore::write(uint64_t position, std::string_view fragment, bool last) {
  if (is_complete_ && !fits_in_memory(fragment) && !may_spill()) give_up();
  if (!is_complete_) return;
  try {
    cut_into_frames(position, 0, fragment, last,
                    [this](const Frame& frame, std::string_view piece) {
                      frames_.append(frame.bytes());
                      frames_.append(piece);
                    });
  } catch (const IoError&) {
    if (rereading_ == Rereading::impossible) throw;
    return give_up();  // The scratch space is full, and a second pass needs none.
  }
  records_ += last ? 1 : 0;
}

void CandidateStore::keep_only(PositionStream& positions) {
  PositionBatch upcoming = positions.next();
  const auto is_listed = [&](uint64_t position) {
    while (!upcoming.empty() && upcoming.front() < position) {
      upcoming = upcoming.size() > 1 ? upcoming.subspan(1) : positions.next();
    }
    return !upcoming.empty() && upcoming.front() == position;
  };
  CandidateStore survivors(context_, memory_, Rereading::impossible);
  replay_if(is_listed, survivors);
  frames_ = std::move(survivors.frames_);
  records_ = survivors.records_;
}

void CandidateStore::replay_if(const Predicate& is_chosen, RecordSink& sink) const {
  assert(is_complete_);
  SpoolReader reader(frames_);
  bool begins_record = true;
  bool passes = true;
  for (uint64_t done = 0, frames = 1; done < bytes(); ++frames) {
    if (frames % 4096 == 0) context_.progress("selecting", done, bytes());
    const auto frame = reader.take_value<Frame>();
    const std::string_view fragment = reader.take(frame.size);
    if (begins_record && is_chosen) passes = is_chosen(frame.position);
    if (passes) frame.pass_on(fragment, sink);
    begins_record = frame.last != 0;
    done += sizeof frame + frame.size;
  }
}

}  // namespace ladle
