#include "spill/record_spool.hpp"

#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

/// Precedes each piece.
struct [[gnu::packed]] Frame {
  uint64_t position;
  uint32_t size : 31;
  uint32_t last : 1;
};

}  // namespace

void RecordSpool::write(uint64_t position, std::string_view piece, bool last) {
  do {
    const std::string_view part = piece.substr(0, SpoolReader::kLongestPiece);
    piece.remove_prefix(part.size());
    const Frame frame{position, static_cast<uint32_t>(part.size()) & 0x7FFFFFFF,
                      last && piece.empty()};
    spool_.append_value(frame);
    spool_.append(part);
  } while (!piece.empty());
  records_ += last ? 1 : 0;
}

void RecordSpool::replay(RecordSink& sink) const {
  for (SpoolReader reader(spool_); !reader.at_end();) {
    const auto frame = reader.take_value<Frame>();
    sink.write(frame.position, reader.take(frame.size), frame.last != 0);
  }
}

}  // namespace ladle
