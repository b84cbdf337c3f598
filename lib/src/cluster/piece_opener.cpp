#include "cluster/piece_opener.hpp"

#include <algorithm>

namespace ladle::cluster {
namespace {

/// The first start of a line in [from, limit), or `limit`.
uint64_t line_start(const Input& input, const RangeReader& file, uint64_t from, uint64_t limit) {
  const Layout& layout = input.layout();
  if (from <= layout.data_start) return std::min(layout.data_start, limit);
  std::string bytes;
  for (uint64_t offset = from - 1; offset + 1 < limit; offset += bytes.size()) {
    bytes.resize(std::min(std::clamp<uint64_t>(2 * bytes.size(), kPageSize, kMiB), limit - offset));
    file.read_at(offset, bytes, input.context().ledger().head);
    const size_t found = bytes.find(layout.terminator);
    if (found != std::string::npos) return offset + found + 1;
  }
  return limit;
}

void narrow_to_lines(Input& input, const Piece& piece) {
  const auto file = input.source().open_ranges(Access::random, ByteSource::Reads::any);
  const uint64_t begin = line_start(input, *file, piece.begin, piece.end);
  // Only the piece in which a long line starts follows it to its end.
  input.narrow(begin,
               begin < piece.end ? line_start(input, *file, piece.end, piece.version.size) : begin);
}

}  // namespace

PieceOpener::PieceOpener(const Task& lead, const InputOptions& options, Context& context)
    : options_(options),
      context_(context),
      tables_(context, context.memory(budget::kRankTables)),
      header_(context) {
  for (const Piece& file : lead.pieces) {
    if (file.version.size > 0) open(file);
  }
}

InputReader& PieceOpener::open(const std::filesystem::path& path) {
  InputReader& shard = shards_.emplace_back(path, options_, context_, tables_);
  const ByteSource& file = shard.input().source();
  if (file.location().empty() || !file.can_seek()) {
    throw UsageError(file.name() +
                     " can be read only once; a cluster needs files on shared storage");
  }
  header_.describe(shard.input());
  context_.progress("opening", 0, 0);
  return shard;
}

InputReader& PieceOpener::open(const Piece& piece) {
  InputReader& shard = shards_.emplace_back(piece.path, options_, context_, tables_);
  Input& input = shard.input();
  input.pin(piece.version);
  header_.describe(input);
  const bool is_whole = piece.begin == 0 && piece.end == piece.version.size;
  if (piece.cut == Piece::Cut::at_lines && !is_whole) narrow_to_lines(input, piece);
  return shard;
}

bool can_cut_at_lines(const Input& input) {
  const Layout& layout = input.layout();
  const auto finder = input.is_plain() ? layout.format->make_finder(layout) : nullptr;
  return finder && finder->traits().cuts_at_any_line;
}

}  // namespace ladle::cluster
