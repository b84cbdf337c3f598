#pragma once

#include <filesystem>

#include "base/record_sink.hpp"
#include "storage/context.hpp"

// A part that waits to be joined keeps its records' borders, which a shuffle needs.

namespace ladle::cluster {

class PartEncoder final : public RecordSink {
 public:
  PartEncoder(RecordSink& file, Context& context) : file_(file), meter_(context.ledger().scratch) {}
  PartEncoder(const PartEncoder&) = delete;
  PartEncoder& operator=(const PartEncoder&) = delete;

  void write(uint64_t position, std::string_view fragment, bool last) override;
  /// Marks the end, so that a part that was cut short is noticed.
  void finish();

 private:
  void put(uint32_t frame, std::string_view bytes);

  RecordSink& file_;
  Meter& meter_;
  uint64_t written_ = 0;
};

/// Passes on the records that a PartEncoder took, without their positions.
void replay_part(const std::filesystem::path& path, Context& context, RecordSink& sink);

}  // namespace ladle::cluster
