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

/// A file under measurement, with an index. Whatever it makes is a scratch file.
class Dataset {
 public:
  enum class Lengths { fixed, uniform, heavy_tailed };

  /// The file that the options name.
  Dataset(const ExperimentOptions& options, Context& context);
  /// Made-up records of about 128 bytes.
  Dataset(Lengths lengths, uint64_t seed, const ExperimentOptions& options, Context& context);

  /// Users' text, if it is a file's name.
  const std::string& name() const { return name_; }
  const std::filesystem::path& path() const { return path_; }
  uint64_t records() const { return records_; }

  /// Options that read it through its index, in blocks of that size.
  SampleOptions options(uint64_t block_size) const;

  Occupancy occupancy(uint64_t block_size) const;
  /// Where the records at ascending positions lie.
  std::vector<ByteRange> ranges_of(const std::vector<uint64_t>& positions) const;

  /// Drops it and its index from the page cache. False if the file stays there, as on a RAM disk.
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
