#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "ladle/ladle.hpp"
#include "output/record_writer.hpp"

namespace ladle {

/// The outputs of one job. They appear together or not at all, and none may be an input, an index
/// or another of them: that is a UsageError.
class OutputSet {
 public:
  OutputSet() = default;
  /// `inputs` must outlive it.
  OutputSet(std::span<const std::filesystem::path> inputs, const InputOptions& options)
      : inputs_(inputs), lists_{options.files_from}, index_(options.index_file) {}

  /// Another file that the job reads.
  void protect(const std::filesystem::path& list);

  /// Opens outputs that share the buffers of `context`.
  std::vector<RecordWriter*> open(const std::vector<Output>& outputs, Context& context);
  /// The same, but those with "{}" in their names are cut into shards if the options say so.
  std::vector<RecordWriter*> open(const std::vector<Output>& outputs, Context& context,
                                  const OutputOptions& options);
  /// An empty path opens nothing.
  void open_report(const std::filesystem::path& path, FileSystem& system);

  /// These refuse what the two above would, but touch no file.
  void check(const std::vector<Output>& outputs, const Context& context);
  void check_report(const std::filesystem::path& path);

  /// Makes the records durable. Their writers must have finished.
  void finish();
  /// Writes the report, if one was opened, and gives all files their names.
  void commit(const Report& report);

 private:
  RecordWriter& open_whole(const Output& output, Context& context, size_t siblings);
  std::vector<OutputFile*> record_files() const;
  void admit(const OutputTarget& target);
  void admit_shard(const OutputTarget& target);
  void check_free(const OutputTarget& target);
  void check_is_no_input(const OutputTarget& target);

  std::span<const std::filesystem::path> inputs_;
  Inputs lists_;
  std::filesystem::path index_;
  /// Of the inputs and the lists, once an output has been found to exist.
  std::optional<std::vector<FileStatus>> read_files_;
  std::vector<OutputTarget> admitted_;
  /// Shards are many, and come while the mates' threads run.
  std::set<std::string> shard_paths_;
  std::mutex shards_mutex_;
  std::vector<std::unique_ptr<RecordWriter>> writers_;
  std::unique_ptr<OutputFile> report_file_;
};

/// Gives finished files new names on their file system: all of them, or none. One that replaces
/// another takes over its owner and its permissions.
void publish(std::span<const std::filesystem::path> files,
             std::span<const std::filesystem::path> names, FileSystem& system);

}  // namespace ladle
