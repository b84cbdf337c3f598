#include "readers/probe/block_probe.hpp"

#include <fmt/core.h>

#include "readers/probe/block_records.hpp"

namespace ladle {
namespace {

/// How many bytes to read past a block. They are enough to tell whether a record starts on the
/// block's last line.
constexpr uint64_t kMargin = kKiB;

}  // namespace

BlockProbe::BlockProbe(const Input& input, const ProbeOptions& options, Context& context)
    : input_(input), options_(options), context_(context) {
  const auto refuse = [&](std::string_view reason) {
    throw UsageError(fmt::format("{}: cannot --probe: {}", input.name(), reason));
  };
  if (input.layout().format->is_columnar) refuse("its rows are found without a scan; drop --probe");
  if (!input.source().can_seek()) refuse("a pipe cannot be read at random places; drop --probe");
  if (!input.is_plain()) {
    refuse("a compressed or UTF-16 file cannot be read at random places; see 'ladle index'");
  }
  const Layout& layout = input.layout();
  // The prober does not probe fixed-size records, because arithmetic finds them.
  if (layout.has_fixed_size()) return;
  const std::optional<RecordFinder> finder = layout.finder();
  if (!finder) {
    refuse(fmt::format("nothing in a block tells where {} begins",
                       layout.lines_per_record > 1 ? "a group of lines" : "a record"));
  }
  if (finder->needs_single_line_fields && !options.single_line_fields && !input.is_empty()) {
    refuse(
        "a line end may lie inside a quoted field; if none does, say so with --single-line-fields");
  }
}

uint64_t BlockProbe::first_block() const {
  return input_.layout().data_start / context_.block_size();
}

uint64_t BlockProbe::blocks() const {
  const uint64_t size = input_.source().size();
  if (size <= input_.layout().data_start) return 0;
  return divide_up(size, context_.block_size()) - first_block();
}

void BlockProbe::examine(std::span<const uint64_t> blocks, const Visitor& visit) const {
  std::vector<uint64_t> offsets;
  offsets.reserve(blocks.size());
  for (const uint64_t block : blocks)
    offsets.push_back((first_block() + block) * context_.block_size());
  const BlockRecords records(input_, options_);
  std::vector<uint64_t> starts;
  visit_blocks(input_, context_, offsets, kMargin, [&](size_t index, BlockWindow& window) {
    if (index == 0 || blocks[index] != blocks[index - 1]) records.find(window, starts);
    visit(index, starts);
  });
}

void BlockProbe::copy(std::span<const uint64_t> starts, uint64_t first, uint64_t likely_bytes,
                      RecordSink& sink) const {
  BlockRecords records(input_, options_);
  visit_blocks(input_, context_, starts, likely_bytes, [&](size_t index, BlockWindow& window) {
    records.copy(window, starts[index], first + index, sink);
  });
}

}  // namespace ladle
