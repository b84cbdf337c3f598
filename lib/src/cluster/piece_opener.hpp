#pragma once

#include <deque>

#include "cluster/task.hpp"
#include "readers/common_header.hpp"
#include "readers/input_reader.hpp"

namespace ladle::cluster {

/// Turns pieces into shards, under the header of the lead.
class PieceOpener {
 public:
  PieceOpener(const Task& lead, const InputOptions& options, Context& context);

  const CommonHeader& header() const { return header_; }

  /// A whole file as it is now. Throws UsageError for a pipe.
  InputReader& open(const std::filesystem::path& path);
  /// The file as it was surveyed, narrowed to the piece if that is cut at lines.
  InputReader& open(const Piece& piece);

 private:
  const InputOptions& options_;
  Context& context_;
  Spool tables_;
  std::deque<InputReader> shards_;
  CommonHeader header_;
};

/// Whether a record starts after every line end, so that a scan can begin anywhere.
bool can_cut_at_lines(const Input& input);

}  // namespace ladle::cluster
