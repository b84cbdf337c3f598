#pragma once

#include <deque>
#include <functional>

#include "ladle/ladle.hpp"
#include "readers/common_header.hpp"
#include "readers/input_reader.hpp"

namespace ladle {

/// Throws UsageError if the options about reading are wrong for these inputs.
void check_input_options(const Inputs& inputs, const InputOptions& options);

/// The inputs without the index files that a pattern such as data/* brings in beside their files.
Inputs without_indexes(const Inputs& inputs, Context& context);

/// Several inputs as one sequence of records under one header. Only one is open at a time.
class Population {
 public:
  /// Looks at the head of every file, so that a bad one is found before any work. A pipe is opened
  /// only when its turn comes.
  Population(const Inputs& inputs, const InputOptions& options, Context& context);

  std::deque<InputReader>& shards() { return shards_; }
  const std::deque<InputReader>& shards() const { return shards_; }
  Context& context() const { return context_; }

  /// Makes use of indexes and arithmetic. Without this, reading is always a whole pass.
  void consult();

  /// The number of records, if no scan is needed to tell.
  std::optional<uint64_t> known_records() const;

  /// The number of records. See InputReader::count.
  uint64_t count(bool to_fetch);

  /// Copies every pipe to a scratch file, so that all inputs can be read again.
  void spool_pipes();
  bool can_reread() const;

  /// n/B: the size of all inputs in blocks. For a pipe, those read so far.
  uint64_t blocks() const;

  /// Puts in its size, the bound for what the report has sampled.
  void add_to(Report& report) const;

  /// The first input that is not empty, whose header and layout stand for all.
  const Input& first_input() const;
  const CommonHeader& header() const { return header_; }

  /// Passes the records at the cursor's positions to `sink`, and returns the number of records.
  uint64_t read(PositionCursor& cursor, RecordSink& sink);

  /// Gives `read` each input in turn, with the position of its first record. Both return the number
  /// of records.
  uint64_t read_each(const std::function<uint64_t(InputReader&, uint64_t first)>& read);

  /// Runs `attempt`. If an index fails it and `restart` succeeds, warns and runs it again without.
  void retry_without_bad_indexes(const std::function<void()>& attempt,
                                 const std::function<bool()>& restart);

 private:
  void describe(InputReader& shard);

  const InputOptions& options_;
  Context& context_;
  Spool tables_;
  std::deque<InputReader> shards_;
  CommonHeader header_;
  bool consulting_ = false;
  InputReader* reading_ = nullptr;
  bool drained_pipe_ = false;
};

}  // namespace ladle
