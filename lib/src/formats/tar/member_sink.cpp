#include "formats/tar/member_sink.hpp"

namespace ladle::tar {

void MemberSink::write(uint64_t position, std::string_view fragment, bool last) {
  while (!fragment.empty() && !has_ended_) {
    const std::string_view part =
        fragment.substr(0, left_ > 0 ? left_ : kBlock - headers_.size() % kBlock);
    fragment.remove_prefix(part.size());
    if (left_ == 0) {
      add_to_headers(position, part);
      continue;
    }
    left_ -= part.size();
    next_.write(position, part, false);
  }
  if (!last) return;
  next_.write(position, {}, true);
  headers_.clear();
  left_ = 0;
  has_begun_ = has_ended_ = false;
}

void MemberSink::add_to_headers(uint64_t position, std::string_view part) {
  const Member member = Member::at_start_of(headers_ += part);
  if (member.kind == Member::Kind::cut) return;
  has_ended_ = !pass(member, !std::exchange(has_begun_, true), headers_);
  if (has_ended_) return;
  next_.write(position, headers_, false);
  left_ = member.size() - member.header_bytes;
  headers_.clear();
}

}  // namespace ladle::tar
