#pragma once

#include "output/row_queue.hpp"
#include "parquet/arrow/batch_joiner.hpp"
#include "parquet/write/group_joiner.hpp"

namespace ladle {

/// Writes Parquet or Arrow files. It gathers records into row groups, has threads encode each group
/// as a file of its own, and joins those. A subclass says how records are encoded.
class GroupWriter : public FormatWriter {
 public:
  GroupWriter(RecordWriter& target, Context& context, size_t siblings);

  void finish() override;

 protected:
  struct Encoding {
    /// Returns a file of one row group. It is called on any thread.
    RowQueue::Convert encode;
    /// Returns a file without rows, which gives the schema and the metadata.
    std::function<std::string()> empty_file;
    size_t leaves = 0;
    /// The columns, if some may have a type that Arrow does not know.
    std::vector<const parquet::Node*> columns = {};
    /// How many times as much memory the records take while they are encoded, compared with rows
    /// that were read from Parquet.
    size_t cost = 1;
    size_t least_row_bytes = 0;
  };

  Context& context() const { return context_; }
  /// Call it from `write_header`.
  void begin(Encoding encoding, const CommonHeader& header);

 private:
  void add(std::string_view row) override;
  void add_group(const RowQueue::Result& file);
  void end_file();

  Context& context_;
  ShardRoom room_;
  size_t siblings_;
  size_t group_bytes_ = 0;
  Encoding encoding_;
  GroupJoiner joiner_;
  /// Set if the output is Arrow.
  std::optional<BatchJoiner> batches_;
  std::optional<RowQueue> queue_;  // Last, so that its threads end first.
};

}  // namespace ladle
