#pragma once

#include <memory>
#include <vector>

#include "parquet/schema.hpp"
#include "scan/input.hpp"

namespace ladle::parquet {

/// An input together with its parsed footer, which may be large. An object is bound to the Context
/// of one call. It holds no file descriptor. Thread-safe.
class ParquetFile {
 public:
  /// Throws InputError if the file is truncated, damaged or encrypted, and UsageError if the footer
  /// does not fit the budget. The input must outlive this object.
  ParquetFile(const Input& input, Context& context);
  /// Makes a file in memory, which holds some rows of an Arrow input. `has_rows` says whether that
  /// input has any.
  ParquetFile(const Input& input, std::string bytes, bool has_rows, Context& context);
  /// The same file for another call, without parsing its footer again.
  ParquetFile(const ParquetFile& other, Context& context) : ParquetFile(other) {
    context_ = &context;
  }

  Context& context() const { return *context_; }
  std::unique_ptr<RangeReader> open_ranges(ByteSource::Reads reads) const {
    return source().open_ranges(Access::random, reads, *context_);
  }

  const Input& input() const { return input_; }
  const ByteSource& source() const { return in_memory_ ? *in_memory_ : input_.source(); }
  /// Whether a column has no value at all, as far as the footer tells. The type of such a column is
  /// only a guess by the file's writer.
  bool is_vacant(const Field& column) const;
  const Library& library() const { return library_; }
  const Footer& footer() const { return *footer_; }
  /// The file's own schema, which may differ from the population's.
  const Schema& schema() const { return *schema_; }

  /// The number of each row group's first row, followed by the total number of rows.
  const std::vector<uint64_t>& borders() const { return borders_; }
  uint64_t rows() const { return borders_.back(); }
  size_t groups() const { return borders_.size() - 1; }
  uint64_t rows_of(size_t group) const { return borders_[group + 1] - borders_[group]; }

  /// Where the footer begins.
  uint64_t data_end() const { return data_end_; }
  /// The group must have rows. The returned chunk has been checked to lie within the file.
  Chunk chunk(size_t group, size_t leaf) const;
  /// Whether the chunk's pages are located through an offset index, and not by walking their
  /// headers.
  bool maps_by_index(const Chunk& chunk) const {
    return chunk.offset_index.size > 0 && input_.options().use_index;
  }

  /// Runs `action`. If it throws Damaged, throws an InputError that also names the file and the
  /// column.
  template <class Action>
  decltype(auto) naming(size_t group, size_t leaf, const Action& action) const {
    try {
      return action();
    } catch (const Damaged& error) {
      throw_damaged(group, leaf, error.what());
    }
  }
  [[noreturn]] void throw_damaged(size_t group, size_t leaf, std::string_view fault) const;

 private:
  ParquetFile(const Input& input, std::shared_ptr<const ByteSource> in_memory, Context& context);

  /// Sets `footer_`, and returns the root of its schema.
  Node read_footer();
  void check_affordable(uint64_t bytes) const;

  const Input& input_;
  std::shared_ptr<const ByteSource> in_memory_;
  bool stands_for_more_rows_ = false;
  Context* context_;
  const Library& library_;
  uint64_t data_end_ = 0;
  std::shared_ptr<const Footer> footer_;
  std::shared_ptr<const Schema> schema_;
  std::vector<uint64_t> borders_ = {0};
};

}  // namespace ladle::parquet
