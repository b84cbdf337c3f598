#pragma once

#include <functional>
#include <string_view>

#include "base/buffer.hpp"
#include "scan/input.hpp"

namespace ladle {

/// Gives access to a block that has been read, and to the bytes after it. Those later bytes are
/// read on demand.
class BlockWindow final : public LazyBytes {
 public:
  BlockWindow(const Input& input, const RangeReader& ranges, Context& context)
      : LazyBytes(input.layout().terminator), input_(input), ranges_(ranges), context_(context) {}

  /// Moves to the block at `offset`. `bytes` may extend past the end of the block.
  void move_to(uint64_t offset, std::string_view bytes) {
    block_ = {offset, bytes.substr(0, context_.block_size())};
    margin_ = {end(), bytes.substr(block_.bytes.size())};
  }

  uint64_t begin() const { return block_.offset; }
  uint64_t end() const { return block_.offset + block_.bytes.size(); }

  /// Returns the bytes from `offset` to the end of the block that contains `offset`. Outside the
  /// current block, the result may extend further.
  std::string_view from(uint64_t offset) override;

 private:
  struct Held {
    uint64_t offset = 0;
    std::string_view bytes;
  };

  const Input& input_;
  const RangeReader& ranges_;
  Context& context_;
  Held block_;
  Held margin_;
  Held sequel_;
  Buffer buffer_;
};

/// Reads the blocks that hold the ascending `offsets`, in one forward pass with many reads in
/// flight, and calls `visit` with the index of each offset. A request to a remote input also reads
/// `margin` bytes after its block, because a second request would mean a long wait.
void visit_blocks(const Input& input, Context& context, std::span<const uint64_t> offsets,
                  uint64_t margin, const std::function<void(size_t, BlockWindow&)>& visit);

}  // namespace ladle
