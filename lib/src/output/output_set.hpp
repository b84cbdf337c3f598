#pragma once

#include <memory>
#include <set>
#include <span>
#include <vector>

#include "base/checks.hpp"
#include "base/mutex.hpp"
#include "ladle/ladle.hpp"
#include "output/manifest.hpp"
#include "output/numbered_files.hpp"
#include "output/record_writer.hpp"
#include "storage/made_folders.hpp"

namespace ladle {

/// The outputs of one job. They appear together or not at all, as far as their stores allow. An
/// output that is also an input, an index or another output is a UsageError.
class OutputSet {
 public:
  OutputSet() = default;
  /// `inputs` must outlive the set.
  OutputSet(std::span<const std::filesystem::path> inputs, const InputOptions& options)
      : inputs_(inputs),
        lists_(options.files_from),
        index_(options.index_file),
        allows_stale_files_(allows(options, Check::stale_outputs)) {}

  /// Registers another file that the job reads, so that no output may overwrite it.
  void protect(const std::filesystem::path& list);

  /// Opens outputs that share the buffer memory of `context`.
  std::vector<RecordWriter*> open(const std::vector<Output>& outputs, Context& context);
  /// Like the overload above, but an output with "{}" in its name is cut into shards if the options
  /// ask for shards.
  std::vector<RecordWriter*> open(const std::vector<Output>& outputs, Context& context,
                                  const OutputOptions& options);
  /// Throws InputError if files exist that continue the numbering of these folds. `commit` repeats
  /// the check.
  void expect_no_later_folds(const std::vector<Output>& folds, Context& context);

  /// Opens a file whose bytes other processes will write.
  DelegatingSink& delegate(const Location& file, Context& context);
  /// The same for one of many files. Its folder is made if it is missing.
  DelegatingSink& delegate_shard(const NumberedFiles& names, uint64_t number, Context& context);
  /// Makes the missing folders of a file. They are removed again if they stay empty.
  void make_folder_for(const Location& file) { folders_.make_for(file); }
  /// Throws InputError if files exist that continue the numbering after `count`. `commit` repeats
  /// the check.
  void expect_none_after(const NumberedFiles& names, uint64_t count, Context& context,
                         uint64_t last = UINT64_MAX);
  /// Opens the files of the report and of the trace, as far as the options name them.
  void open_reports(const RunOptions& options, Context& context);
  /// Null unless a trace is written.
  ByteSink* trace_file() const { return trace_file_.get(); }

  /// `check` and `check_reports` refuse what `open` and `open_reports` would, but touch no file.
  void check(const std::vector<Output>& outputs, const Context& context,
             const OutputOptions& options = {});
  void check_reports(const RunOptions& options);

  /// Makes the records durable. Their writers must have finished.
  void finish();
  /// Writes the report, if one was opened, and gives all files their names. Throws InputError
  /// instead if older shards or folds would stay beside them.
  void commit(const Report& report, Context& context);

 private:
  RecordWriter& open_whole(const Output& output, Context& context, size_t siblings);
  std::vector<ByteSink*> record_files() const;
  void admit(const OutputTarget& target);
  void admit(const ByteSink& sink);
  void admit_name(const std::filesystem::path& name);
  void admit_remote(const Location& name);
  std::unique_ptr<ByteSink> create_shard(const std::string& pattern, const Location& name,
                                         Context& context);
  void check_free(const OutputTarget& target) LADLE_REQUIRES(shards_mutex_);
  void check_is_no_input(const OutputTarget& target);

  MadeFolders folders_;  // First, so that the unfinished outputs are gone before it ends.
  std::span<const std::filesystem::path> inputs_;
  Inputs lists_;
  std::filesystem::path index_;
  bool allows_stale_files_ = false;
  /// Each function throws if an earlier output with more files has left some behind.
  std::vector<std::function<void(Context&)>> stale_checks_;
  /// The status of each input and list. Filled in when an output is first found to exist already.
  std::optional<std::vector<FileStatus>> read_files_;
  /// The same for those that are not local, by their names.
  std::optional<std::set<std::string>> read_objects_;
  std::vector<OutputTarget> admitted_;
  /// The names of shards, and of outputs that are not local. The mates' threads add shards
  /// concurrently.
  std::set<std::string> shard_paths_ LADLE_GUARDED_BY(shards_mutex_);
  /// The shards that are not local, by the pattern of their names.
  ShardSets remote_shards_ LADLE_GUARDED_BY(shards_mutex_);
  Mutex shards_mutex_;
  std::vector<std::unique_ptr<RecordWriter>> writers_;
  std::vector<std::unique_ptr<ByteSink>> delegated_;
  std::unique_ptr<ByteSink> report_file_;
  std::unique_ptr<ByteSink> trace_file_;
};

}  // namespace ladle
