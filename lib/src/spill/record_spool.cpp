#include "spill/record_spool.hpp"

#include "spill/spool_reader.hpp"

namespace ladle {

void RecordSpool::write(uint64_t position, std::string_view fragment, bool last) {
  do {
    const std::string_view part = fragment.substr(0, SpoolReader::kLongestFragment);
    fragment.remove_prefix(part.size());
    const Frame frame{position, static_cast<uint32_t>(part.size()) & 0x7FFFFFFF,
                      last && fragment.empty()};
    spool_.append_value(frame);
    spool_.append(part);
    ++fragments_;
  } while (!fragment.empty());
  records_ += last ? 1 : 0;
}

void RecordSpool::replay(RecordSink& sink) const {
  SpoolReader reader(spool_);
  for (uint64_t fragment = 1; fragment <= fragments_; ++fragment) {
    if (fragment % 4096 == 0) spool_.context().progress("selecting", fragment, fragments_);
    const auto frame = reader.take_value<Frame>();
    sink.write(frame.position, reader.take(frame.size), frame.last != 0);
  }
}

}  // namespace ladle
