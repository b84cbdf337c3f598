#pragma once

#include <vector>

#include "base/row_block.hpp"
#include "output/record_writer.hpp"

namespace ladle {

/// Returns a batch that copies its records into one block, on any thread, and passes the block to
/// `consume` in order. After a shuffle the records are scattered in memory, so the copy is worth
/// doing in parallel.
std::unique_ptr<SinkBatch> make_row_batch(std::function<void(RowBlock&)> consume);

/// The base class for a format's own writer: see RecordFormat::make_writer.
///
/// A subclass gets `write_header`, then `add` for each whole record, then `finish`. It must forward
/// `write_header` and `finish` to `target()`, and write the bytes of its files to `target()`. The
/// target does not cut those bytes into shards. The subclass does that, using `destination().room`
/// and `target().next_file()`.
class FormatWriter : public RecordWriter {
 public:
  void write(uint64_t position, std::string_view fragment, bool last) final;
  std::unique_ptr<SinkBatch> make_batch() final;
  /// A job restarts its outputs after a bad index. Without an override, that job fails instead.
  bool restart() override { return false; }
  Destination destination() const final { return target_.destination(); }
  std::vector<ByteSink*> files() final { return target_.files(); }

 protected:
  explicit FormatWriter(RecordWriter& target) : target_(target) {}

  RecordWriter& target() const { return target_; }

 private:
  virtual void add(std::string_view record) = 0;

  RecordWriter& target_;
  GrowingBytes open_record_;
};

}  // namespace ladle
