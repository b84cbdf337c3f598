#pragma once

#include <optional>

#include "index/index_file.hpp"
#include "readers/fetch/fetcher.hpp"

namespace ladle {

/// One input, and what is known about where its records are.
class InputReader {
 public:
  /// A rank table that a scan makes is appended to `tables`, which shards share.
  InputReader(const std::filesystem::path& path, const InputOptions& options, Context& context,
              Spool& tables);

  Input& input() { return input_; }
  const Input& input() const { return input_; }

  std::optional<uint64_t> records() const { return records_; }
  /// Whether records can be read without a pass over the input.
  bool can_fetch() const { return ranks_.has_value(); }
  /// How many spans a compressed input is fetched in; 0 for any other.
  uint64_t spans() const { return restarts_ ? restarts_->entries - 1 : 0; }
  /// The index in use; empty if there is none.
  const std::filesystem::path& index_path() const { return index_path_; }

  /// Learns what it can without a scan: by arithmetic, or from an index if the options allow.
  /// An index that cannot be used gets a warning.
  void consult();

  /// Makes `records()` known, by a scan if need be. With `to_fetch`, it also makes sure that the
  /// records can be read afterwards: a scan keeps its rank table, and a pipe is spooled.
  void count(bool to_fetch);

  /// Scans the input and writes its index.
  void write_index();
  /// Scans the input, and throws InputError unless its index says exactly the same.
  void check_index();

  /// Passes the records at the cursor's positions to `sink`, by fetching them or else in one pass.
  /// `first` is the position of the first record. Returns the number of records.
  uint64_t read(uint64_t first, PositionCursor& cursor, RecordSink& sink);

  /// After `count(true)` has scanned: passes on the rank table's pages, and returns the rest of it.
  const RankSummary& export_table(const ByteConsumer& consume) const;
  /// Takes pages that were exported, and now lie in a file at `offset`, for its index.
  void import_table(const RankSummary& ranks, const std::filesystem::path& file, uint64_t offset);

  /// Forgets the count and the rank table, as is needed after `read` has thrown BadIndex.
  void forget_table();

 private:
  void count_fixed_size();
  void load_index(const std::filesystem::path& path);
  void use_index(const std::filesystem::path& path, IndexSummary summary);
  std::unique_ptr<RankTable> open_index_table(std::unique_ptr<RangeReader>& index) const;
  void scan_for_table(RestartLog* log = nullptr);
  void check_restarts(const RangeReader& index, const RestartSection& section, uint64_t salt) const;
  void fetch(uint64_t first, PositionCursor& cursor, RecordSink& sink);

  Input input_;
  Spool* tables_;
  std::optional<uint64_t> records_;
  std::optional<RankSummary> ranks_;
  std::optional<RestartSection> restarts_;
  std::filesystem::path index_path_;
  uint64_t table_offset_ = 0;  // In the index if there is one, else in the spool.
};

/// The warning or error about an index that cannot be used.
std::string bad_index_message(const std::filesystem::path& path, std::string_view reason,
                              std::string_view consequence);

}  // namespace ladle
