#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cluster/rounds/client.hpp"
#include "codecs/codec.hpp"

namespace ladle::cluster {

/// The writers through which the records of one output pass on their way to `target`.
class OutputChain {
 public:
  /// Writes the header.
  OutputChain(Site& site, size_t output, RecordWriter& target,
              const std::optional<ColumnType>& types);

  /// Takes the records of the output's runs.
  RecordWriter& writer() const { return writer_; }

  /// Whether the records change on their way, if the target gets a header of that format.
  bool converts(const RecordFormat* written) const;

 private:
  /// Null for a list of positions.
  std::unique_ptr<OutputShaping> shaping_;
  RecordWriter& writer_;
};

/// One output, as the client knows it.
struct OutputState {
  /// Its files that are open so far. The client publishes them, and workers write them.
  std::vector<DelegatingSink*> files = {};
  /// Whether its conversion must know the types of all rows.
  bool needs_types = false;
  /// Whether only one writer can make a file of it, as with Parquet.
  bool has_own_writer = false;
  bool is_compressed = false;

  RunSet runs = {};
  std::vector<Portion> portions = {};
};

/// Opens the outputs, so that a wrong name is refused before any work. Of shards, it opens the
/// first.
std::vector<OutputState> open_outputs(Client& client);
/// Call it after the survey. Throws UsageError if the records cannot be written as the names say.
void check_outputs(Client& client, std::vector<OutputState>& outputs);
/// Writes all outputs from their runs, and adds the numbers of shards to the report.
void write_outputs(Client& client, std::vector<OutputState>& outputs);

}  // namespace ladle::cluster
