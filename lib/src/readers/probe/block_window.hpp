#pragma once

#include <functional>
#include <string_view>

#include "base/buffer.hpp"
#include "scan/input.hpp"

namespace ladle {

/// A block that has been read, and whatever follows it, which is read when it is asked for.
class BlockWindow final : public Lookahead {
 public:
  BlockWindow(const Input& input, const RangeReader& ranges, Context& context)
      : Lookahead(input.layout().terminator), input_(input), ranges_(ranges), context_(context) {}

  /// `bytes` may go on after the block.
  void move_to(uint64_t offset, std::string_view bytes) {
    block_ = {offset, bytes.substr(0, context_.block_size())};
    margin_ = {end(), bytes.substr(block_.bytes.size())};
  }

  uint64_t begin() const { return block_.offset; }
  uint64_t end() const { return block_.offset + block_.bytes.size(); }

  /// To the end of their block, or further if that is not this one.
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

/// Reads the blocks that hold ascending `offsets`, in one forward pass with many reads in flight,
/// and calls `visit` with the index of each offset. A request to a remote input also gets the
/// `margin` bytes after its block, since a second one would be a long wait.
void visit_blocks(const Input& input, Context& context, std::span<const uint64_t> offsets,
                  uint64_t margin, const std::function<void(size_t, BlockWindow&)>& visit);

}  // namespace ladle
