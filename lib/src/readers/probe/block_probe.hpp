#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/record_sink.hpp"
#include "scan/input.hpp"

namespace ladle {

/// Reads single blocks of a plain input, with no scan and no index. The blocks are numbered from
/// the one in which the data starts. Throws InputError if what it sees contradicts the options.
class BlockProbe {
 public:
  /// `index` is the block's place among those asked for, and `starts` has its records' offsets.
  using Visitor = std::function<void(size_t index, const std::vector<uint64_t>& starts)>;

  /// Throws UsageError, with the reason, unless `input` can be probed.
  BlockProbe(const Input& input, const ProbeOptions& options, Context& context);

  uint64_t blocks() const;

  /// `blocks` ascend, and may repeat.
  void examine(std::span<const uint64_t> blocks, const Visitor& visit) const;

  /// Passes on the records at ascending `starts`, numbered from `first`. Most are no longer than
  /// `likely_bytes`.
  void copy(std::span<const uint64_t> starts, uint64_t first, uint64_t likely_bytes,
            RecordSink& sink) const;

 private:
  uint64_t first_block() const;

  const Input& input_;
  const ProbeOptions& options_;
  Context& context_;
};

}  // namespace ladle
