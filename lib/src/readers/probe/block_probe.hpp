#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/record_sink.hpp"
#include "scan/input.hpp"

namespace ladle {

/// Reads single blocks of a plain input, with no scan and no index. Block 0 is the block in which
/// the data starts. Throws InputError if the data contradicts the options.
class BlockProbe {
 public:
  /// `index` is the block's index in the requested list. `starts` has the offsets of the block's
  /// records.
  using Visitor = std::function<void(size_t index, const std::vector<uint64_t>& starts)>;

  /// Throws UsageError, with the reason, unless `input` can be probed.
  BlockProbe(const Input& input, const ProbeOptions& options, Context& context);

  uint64_t blocks() const;

  /// Calls `visit` for each of `blocks`, which must ascend and may repeat.
  void examine(std::span<const uint64_t> blocks, const Visitor& visit) const;

  /// Passes the records at the ascending offsets `starts` to `sink`, numbered from `first`.
  /// `likely_bytes` is a length that most records do not exceed.
  void copy(std::span<const uint64_t> starts, uint64_t first, uint64_t likely_bytes,
            RecordSink& sink) const;

 private:
  uint64_t first_block() const;

  const Input& input_;
  const ProbeOptions& options_;
  Context& context_;
};

}  // namespace ladle
