#include "jobs/row_reader.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include "base/text.hpp"
#include "formats/stream_selector.hpp"
#include "random/philox.hpp"

namespace ladle {
namespace {

class Assembler final : public RecordSink {
 public:
  Assembler(const RowReader::Visitor& visit, const std::function<void()>& flush, uint64_t limit)
      : visit_(visit), flush_(flush), limit_(limit) {}

  void write(uint64_t position, std::string_view piece, bool last) override {
    if (record_.size() + piece.size() > limit_) {
      throw BadRecord(
          fmt::format("the record is longer than the limit of {} for one that must be "
                      "parsed; check its quotes, or raise --max-record-bytes",
                      readable_size(limit_)));
    }
    if (!last || !record_.empty()) piece = record_ += piece;
    if (!last) return;
    visit_(position, piece);
    record_.clear();
  }

  void flush() override {
    if (flush_) flush_();
  }

 private:
  const RowReader::Visitor& visit_;
  const std::function<void()>& flush_;
  uint64_t limit_;
  std::string record_;
};

}  // namespace

ValueHash ValueHash::of(std::string_view value) {
  const XXH128_hash_t hash = XXH3_128bits(value.data(), value.size());
  return {hash.high64, hash.low64};
}

uint64_t ValueHash::salted(uint64_t seed, uint32_t level) const {
  // Philox is a keyed permutation of 128 bits, so different seeds give unrelated words.
  const uint64_t key = Words{seed, Purpose::salt, level}[0];
  const auto mixed = philox({static_cast<uint32_t>(low), static_cast<uint32_t>(low >> 32),
                             static_cast<uint32_t>(high), static_cast<uint32_t>(high >> 32)},
                            {static_cast<uint32_t>(key), static_cast<uint32_t>(key >> 32)});
  return mixed[0] | uint64_t{mixed[1]} << 32;
}

std::unique_ptr<Column> RowReader::column(const std::optional<std::string>& name) const {
  const CommonHeader& header = population_.header();
  if (!name || !header.is_set()) return nullptr;
  try {
    return Column::create(*name, header.source().layout(), header.column_names());
  } catch (const InputError& error) {
    throw InputError(header.source().name() + ": " + error.what());
  }
}

uint64_t RowReader::read(const Visitor& visit, const std::function<void()>& flush) {
  Assembler assembler(visit, flush, limit_);
  StreamCursor everything(all_positions());
  return population_.read(everything, assembler);
}

}  // namespace ladle
