#include "selection/dispatcher.hpp"

#include <utility>

namespace ladle {

Dispatcher::Dispatcher(Positions positions, RecordSink& selected, RecordSink* rest,
                       Context& context)
    : positions_(std::move(positions)),
      selected_(selected),
      rest_(rest),
      context_(context),
      held_(context, kMiB) {}

void Dispatcher::write(uint64_t position, std::string_view fragment, bool last) {
  if (!std::exchange(is_open_, !last)) copies_ = take_copies(position);
  if (copies_ == 0) {
    if (rest_ != nullptr) rest_->write(position, fragment, last);
    return;
  }
  selected_.write(position, fragment, last);
  if (copies_ > 1) last ? repeat(position, fragment) : held_.append(fragment);
}

void Dispatcher::flush() {
  selected_.flush();
  if (rest_ != nullptr) rest_->flush();
}

uint64_t Dispatcher::take_copies(uint64_t position) {
  for (uint64_t copies = 0;; ++copies, upcoming_ = upcoming_.subspan(1)) {
    if (upcoming_.empty()) upcoming_ = positions_->next();
    if (upcoming_.empty() || upcoming_.front() != position) return copies;
  }
}

void Dispatcher::repeat(uint64_t position, std::string_view last_fragment) {
  for (uint64_t copy = 1; copy < copies_; ++copy) {
    if (held_.size() > 0) {
      held_.replay(0, held_.size(),
                   [&](std::string_view fragment) { selected_.write(position, fragment, false); });
    }
    selected_.write(position, last_fragment, true);
    if (copy % (64 * kKiB) == 0) context_.progress("writing", copy, copies_);
  }
  held_.clear();
}

}  // namespace ladle
