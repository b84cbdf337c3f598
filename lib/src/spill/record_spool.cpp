#include "spill/record_spool.hpp"

#include "spill/spool_reader.hpp"

namespace ladle {

void RecordSpool::write(uint64_t position, std::string_view piece, bool last) {
  do {
    const std::string_view part = piece.substr(0, SpoolReader::kLongestPiece);
    piece.remove_prefix(part.size());
    const Frame frame{position, static_cast<uint32_t>(part.size()) & 0x7FFFFFFF,
                      last && piece.empty()};
    spool_.append_value(frame);
    spool_.append(part);
    ++pieces_;
  } while (!piece.empty());
  records_ += last ? 1 : 0;
}

void RecordSpool::replay(RecordSink& sink) const {
  SpoolReader reader(spool_);
  for (uint64_t piece = 1; piece <= pieces_; ++piece) {
    if (piece % 4096 == 0) spool_.context().progress("selecting", piece, pieces_);
    const auto frame = reader.take_value<Frame>();
    sink.write(frame.position, reader.take(frame.size), frame.last != 0);
  }
}

Buffer RecordSpool::load() const {
  Buffer bytes(spool_.size());
  spool_.read_at(0, bytes.as<char>());
  return bytes;
}

}  // namespace ladle
