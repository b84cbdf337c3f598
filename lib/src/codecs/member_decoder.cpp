#include "codecs/member_decoder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace ladle {

MemberDecoder::MemberDecoder(const Decoding& decoding, Context& context)
    : codec_(*decoding.codec),
      name_(decoding.name),
      context_(context),
      log_(decoding.log),
      window_bytes_(decoding.window_bytes),
      works_ahead_(codec_.make_threaded_decoder != nullptr && decoding.is_whole_file &&
                   decoding.threads_ahead > 1U),
      decoder_(works_ahead_ ? codec_.make_threaded_decoder(decoding.threads_ahead.value(),
                                                           context.decoding_memory())
                            : codec_.make_decoder(decoding.start, log_ != nullptr)),
      in_member_(decoding.start.is_inside_member),
      first_decoded_(decoding.start.decoded_offset),
      decoded_(first_decoded_) {}

size_t MemberDecoder::decode(StoredBytes& stored, std::span<char> out, bool is_all_input) {
  const size_t room = out.size();
  while (out.size() == room) {
    // Called without input, a threaded decoder would wait for its threads and leave some idle.
    if (works_ahead_ && stored.unused.empty() && !is_all_input) return 0;
    if (!in_member_ && !begin_member(stored)) return 0;
    if (!step(stored, out)) return 0;
  }
  check_window();
  return room - out.size();
}

void MemberDecoder::finish(const StoredBytes& stored) const {
  if (in_member_) throw_truncated(name_, codec_, stored.end);
  check_window();
}

bool MemberDecoder::begin_member(StoredBytes& stored) {
  std::string_view& unused = stored.unused;
  unused.remove_prefix(std::min(unused.find_first_not_of('\0'), unused.size()));
  if (unused.empty()) return false;
  if (log_ != nullptr) log_->offer({decoded_, stored.offset()});
  decoder_->begin();
  in_member_ = true;
  return true;
}

/// Returns false if the decoder can make no progress with the input that it has.
bool MemberDecoder::step(StoredBytes& stored, std::span<char>& out) {
  const size_t unused = stored.unused.size();
  const size_t room = out.size();
  try {
    in_member_ = !decoder_->decode(stored.unused, out);
  } catch (const CorruptData& error) {
    throw_corrupt(name_, codec_, stored.offset(), error.what());
  } catch (const UndecodableData& error) {
    throw InputError(fmt::format("{}: its {} data {}", name_, codec_.name, error.what()));
  }
  decoded_ += room - out.size();
  if (in_member_ && out.size() == room && stored.unused.size() == unused) return false;
  if (log_ != nullptr && in_member_ && decoder_->is_between_blocks()) {
    RestartPoint point{decoded_, stored.offset(), true};
    if (log_->wants(point)) {
      decoder_->save(point);
      log_->add(point);
    }
  }
  return true;
}

void MemberDecoder::check_window() const {
  const uint64_t window = decoder_->window_bytes();
  if (log_ != nullptr) log_->note_window(window);
  const uint64_t touched = std::min(window, decoded_ - first_decoded_);
  if (window_bytes_ != nullptr) *window_bytes_ = window;
  if (context_.is_for_worker()) {
    if (touched > context_.decoding_memory()) throw NeedsWholeBudget();
    return;
  }
  if (touched <= context_.window_memory()) return;
  throw InputError(fmt::format("{}: its {} window of {} needs --memory {}M or more", name_,
                               codec_.name, readable_size(window),
                               context_.mebibytes_for_window(window)));
}

}  // namespace ladle
