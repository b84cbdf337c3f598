#pragma once

#include <memory>
#include <set>
#include <span>
#include <vector>

#include "base/checks.hpp"
#include "base/mutex.hpp"
#include "ladle/ladle.hpp"
#include "output/numbered_files.hpp"
#include "output/record_writer.hpp"

namespace ladle {

/// The outputs of one job. They appear together or not at all, and none may be an input, an index
/// or another of them: that is a UsageError.
class OutputSet {
 public:
  OutputSet() = default;
  /// `inputs` must outlive it.
  OutputSet(std::span<const std::filesystem::path> inputs, const InputOptions& options)
      : inputs_(inputs),
        lists_(options.files_from),
        index_(options.index_file),
        allows_stale_files_(allows(options, Check::stale_outputs)) {}

  /// Another file that the job reads.
  void protect(const std::filesystem::path& list);

  /// Opens outputs that share the buffers of `context`.
  std::vector<RecordWriter*> open(const std::vector<Output>& outputs, Context& context);
  /// The same, but those with "{}" in their names are cut into shards if the options say so.
  std::vector<RecordWriter*> open(const std::vector<Output>& outputs, Context& context,
                                  const OutputOptions& options);
  /// Throws InputError, now and again at the commit, if files are numbered on from these outputs.
  void expect_no_later_folds(const std::vector<Output>& folds);
  /// An empty path opens nothing.
  void open_report(const std::filesystem::path& path, const Resources& resources);

  /// These refuse what `open` and `open_report` would, but touch no file.
  void check(const std::vector<Output>& outputs, const Context& context,
             const OutputOptions& options = {});
  void check_report(const std::filesystem::path& path);

  /// Makes the records durable. Their writers must have finished.
  void finish();
  /// Writes the report, if one was opened, and gives all files their names. Throws InputError
  /// instead if older shards or folds would stay beside them.
  void commit(const Report& report, FileSystem& system);

 private:
  RecordWriter& open_whole(const Output& output, Context& context, size_t siblings);
  std::vector<ByteSink*> record_files() const;
  void admit(const OutputTarget& target);
  void admit(const ByteSink& sink);
  void admit_name(const std::filesystem::path& name);
  void admit_shard(const ByteSink& sink);
  void check_free(const OutputTarget& target) LADLE_REQUIRES(shards_mutex_);
  void check_is_no_input(const OutputTarget& target);

  std::span<const std::filesystem::path> inputs_;
  Inputs lists_;
  std::filesystem::path index_;
  bool allows_stale_files_ = false;
  /// Each throws if an earlier, longer output has left files.
  std::vector<std::function<void()>> stale_checks_;
  /// Of the inputs and the lists, once an output has been found to exist.
  std::optional<std::vector<FileStatus>> read_files_;
  std::vector<OutputTarget> admitted_;
  /// The names of shards, and of outputs in other stores. Shards come while the mates' threads run.
  std::set<std::string> shard_paths_ LADLE_GUARDED_BY(shards_mutex_);
  Mutex shards_mutex_;
  std::vector<std::unique_ptr<RecordWriter>> writers_;
  std::unique_ptr<ByteSink> report_file_;
};

/// Gives finished files new names on their file system: all of them, or none. One that replaces
/// another takes over its owner and its permissions. `check` may throw to prevent that, and runs
/// while no other job can publish there.
void publish(std::span<const std::filesystem::path> files,
             std::span<const std::filesystem::path> names, const std::function<void()>& check,
             FileSystem& system);

}  // namespace ladle
