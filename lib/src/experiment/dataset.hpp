#pragma once

#include <string>
#include <vector>

#include "experiment/theory.hpp"
#include "ladle/experiment.hpp"
#include "ladle/ladle.hpp"
#include "storage/context.hpp"

namespace ladle {

struct ByteRange {
  uint64_t begin = 0;
  uint64_t end = 0;
};

/// A file to be measured, with its index. Any file that this class creates is a scratch file.
class Dataset {
 public:
  enum class Lengths { fixed, uniform, heavy_tailed };

  /// The file that the options name.
  Dataset(const ExperimentOptions& options, Context& context);
  /// Generates records of about 128 bytes.
  Dataset(Lengths lengths, uint64_t seed, const ExperimentOptions& options, Context& context);

  /// This may be a file name from the user, so it must be escaped in output.
  const std::string& name() const { return name_; }
  const std::filesystem::path& path() const { return path_; }
  uint64_t records() const { return records_; }

  /// Returns options that read the file through its index, in blocks of `block_size`.
  SampleOptions options(uint64_t block_size) const;

  Occupancy occupancy(uint64_t block_size) const;
  /// Returns the byte ranges of the records at `positions`, which must be ascending.
  std::vector<ByteRange> ranges_of(const std::vector<uint64_t>& positions) const;

  /// Drops the file and its index from the page cache. Returns false if the file stays in memory,
  /// as on a RAM disk.
  bool evict() const;

 private:
  void make_index(const ExperimentOptions& options, Context& context);

  std::string name_;
  File data_;
  File index_;
  std::filesystem::path path_;
  SampleOptions options_;
  uint64_t records_ = 0;
};

}  // namespace ladle
