#pragma once

#include <filesystem>

#include "output/record_writer.hpp"
#include "spill/frame.hpp"

// A part file holds one task's records until they are joined. It preserves the record boundaries,
// which a shuffle needs.

namespace ladle::cluster {

/// Writes a part file. The file has no header, because the join writes the header.
class PartWriter final : public RecordWriter {
 public:
  PartWriter(RecordWriter& file, Context& context)
      : file_(file), meter_(context.ledger().scratch) {}

  void write_header(const CommonHeader& /*header*/) override {}
  void write(uint64_t position, std::string_view fragment, bool last) override;
  bool restart() override;
  /// Writes an end marker, so that a truncated part is detected.
  void finish() override;

 private:
  void put(const Frame& frame, std::string_view bytes);

  RecordWriter& file_;
  Meter& meter_;
  uint64_t written_ = 0;
};

/// Reads a part file, and passes its records to `sink`.
void replay_part(const std::filesystem::path& path, Context& context, RecordSink& sink);

}  // namespace ladle::cluster
