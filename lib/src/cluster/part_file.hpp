#pragma once

#include <filesystem>

#include "output/record_writer.hpp"
#include "spill/frame.hpp"

// A part that waits to be joined keeps its records' borders, which a shuffle needs.

namespace ladle::cluster {

/// It has no header, since the join writes that.
class PartWriter final : public RecordWriter {
 public:
  PartWriter(RecordWriter& file, Context& context)
      : file_(file), meter_(context.ledger().scratch) {}

  void write_header(const CommonHeader& /*header*/) override {}
  void write(uint64_t position, std::string_view fragment, bool last) override;
  bool restart() override;
  /// Marks the end, so that a part that was cut short is noticed.
  void finish() override;

 private:
  void put(const Frame& frame, std::string_view bytes);

  RecordWriter& file_;
  Meter& meter_;
  uint64_t written_ = 0;
};

/// Passes on the records that a PartWriter took.
void replay_part(const std::filesystem::path& path, Context& context, RecordSink& sink);

}  // namespace ladle::cluster
