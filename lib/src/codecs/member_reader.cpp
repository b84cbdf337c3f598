#include "codecs/member_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"

namespace ladle {

MemberReader::MemberReader(Codec codec, std::string name, const RestartPoint& start,
                           Context& context, RestartLog* log)
    : codec_(codec),
      name_(std::move(name)),
      context_(context),
      log_(log),
      intake_{start.stored_offset},
      in_member_(start.is_inside_member),
      first_decoded_(start.decoded_offset),
      decoded_(start.decoded_offset) {
  if (in_member_) {
    decoder_ = resume_gzip_decoder(start);
  } else {
    decoder_ =
        log != nullptr && codec == Codec::gzip ? make_zlib_decoder() : Decoder::create(codec);
  }
}

size_t MemberReader::read(ByteStream& stored, std::span<char> out) {
  const size_t room = out.size();
  while (out.size() == room && (in_member_ || begin_member(stored))) step(stored, out);
  context_.ledger().decoded_bytes += room - out.size();
  check_window();
  return room - out.size();
}

bool MemberReader::begin_member(ByteStream& stored) {
  do {
    std::string_view& unused = intake_.unused;
    unused.remove_prefix(std::min(unused.find_first_not_of('\0'), unused.size()));
  } while (intake_.unused.empty() && intake_.read_more(stored));
  if (intake_.unused.empty()) return false;
  if (log_ != nullptr) log_->offer({decoded_, intake_.offset()});
  decoder_->begin();
  return in_member_ = true;
}

void MemberReader::step(ByteStream& stored, std::span<char>& out) {
  const size_t unused = intake_.unused.size();
  const size_t room = out.size();
  try {
    in_member_ = !decoder_->decode(intake_.unused, out);
  } catch (const CorruptData& error) {
    throw_corrupt(name_, codec_, intake_.offset(), error.what());
  }
  decoded_ += room - out.size();
  if (in_member_ && out.size() == room && intake_.unused.size() == unused) {
    if (!intake_.read_more(stored)) throw_truncated(name_, codec_, intake_.end);
  } else if (log_ != nullptr && in_member_ && decoder_->is_between_blocks()) {
    RestartPoint point{decoded_, intake_.offset(), true};
    if (!log_->wants(point)) return;
    decoder_->save(point);
    log_->add(point);
  }
}

void MemberReader::check_window() const {
  const uint64_t window = decoder_->window_bytes();
  if (log_ != nullptr) log_->note_window(window);
  const uint64_t touched = std::min(window, decoded_ - first_decoded_);
  if (touched <= context_.memory(budget::kCodecs) + budget::kCodecAllowance) return;
  throw InputError(fmt::format("{}: its {} window of {} needs --memory {}M or more", name_,
                               name_of(codec_), readable_size(window),
                               budget::kCodecs.mebibytes_for(window - budget::kCodecAllowance)));
}

}  // namespace ladle
