#include "output/output_set.hpp"

#include <unistd.h>

#include <algorithm>
#include <deque>

#include "index/index_location.hpp"
#include "output/output_names.hpp"
#include "output/sharded_writer.hpp"
#include "selection/split/part_sizes.hpp"
#include "storage/folder_lock.hpp"

namespace ladle {

namespace {

/// Two jobs that name the same files would otherwise each replace some of them.
void commit_in_turn(std::span<OutputFile* const> files, const std::function<void()>& check,
                    FileSystem& system) {
  std::set<std::filesystem::path> folders;
  for (OutputFile* file : files) {
    file->finish();  // The lock should not be held through a long sync.
    if (file->target().is_replaced()) folders.insert(file->target().path().parent_path());
  }
  std::optional<FolderLock> lock;
  if (!folders.empty()) lock.emplace(*folders.begin(), system);
  check();
  OutputFile::commit(files);
}

}  // namespace

void OutputSet::protect(const std::filesystem::path& list) {
  lists_.push_back(list);
  read_files_.reset();
  for (const OutputTarget& target : admitted_) check_is_no_input(target);
}

std::vector<RecordWriter*> OutputSet::open(const std::vector<Output>& outputs, Context& context) {
  std::vector<RecordWriter*> opened;
  opened.reserve(outputs.size());
  for (const Output& output : outputs)
    opened.push_back(&open_whole(output, context, outputs.size()));
  return opened;
}

std::vector<RecordWriter*> OutputSet::open(const std::vector<Output>& outputs, Context& context,
                                           const OutputOptions& options) {
  const auto admit_each = [this](const OutputTarget& target) { admit_shard(target); };
  std::vector<RecordWriter*> opened;
  for (const Output& output : outputs) {
    const std::filesystem::path* pattern = shard_pattern_of(output);
    if (pattern == nullptr || !is_sharded(options)) {
      opened.push_back(&open_whole(output, context, outputs.size()));
      continue;
    }
    const NumberedFiles names{*pattern, kShardDigits};
    writers_.push_back(make_sharded_writer(names, options, admit_each, context, outputs.size()));
    RecordWriter* writer = opened.emplace_back(writers_.back().get());
    stale_checks_.emplace_back([names, writer] { names.check_none_after(writer->files().size()); });
  }
  return opened;
}

void OutputSet::expect_no_later_folds(const std::vector<Output>& folds) {
  const std::optional<NumberedFiles> names = NumberedFiles::of_folds(folds);
  if (!names || allows_stale_files_) return;
  stale_checks_.emplace_back(
      [names, count = folds.size()] { names->check_none_after(count, kMostParts); });
  stale_checks_.back()();
}

RecordWriter& OutputSet::open_whole(const Output& output, Context& context, size_t siblings) {
  RecordWriter& writer = *writers_.emplace_back(RecordWriter::create(output, context, siblings));
  for (const OutputFile* file : writer.files()) admit(file->target());
  return writer;
}

void OutputSet::open_report(const std::filesystem::path& path, FileSystem& system) {
  if (path.empty()) return;
  report_file_ = std::make_unique<OutputFile>(system, path);
  admit(report_file_->target());
}

void OutputSet::check(const std::vector<Output>& outputs, const Context& context,
                      const OutputOptions& options) {
  for (const Output& output : outputs) {
    if (const auto* file = std::get_if<Output::File>(&output.target())) {
      const bool has_shards = is_sharded(options) && shard_pattern_of(output) != nullptr;
      admit(OutputTarget(has_shards ? NumberedFiles{file->path, kShardDigits}.name_of(1)
                                    : file->path.native()));
      if (const Codec* codec = codec_to_write(file->path)) {
        check_encoder_memory(*codec, context, outputs.size());
      }
    } else if (const auto* descriptor = std::get_if<Output::Descriptor>(&output.target())) {
      admit(OutputTarget(descriptor->number));
    }
  }
}

void OutputSet::check_report(const std::filesystem::path& path) {
  if (!path.empty()) admit(OutputTarget(path));
}

void OutputSet::admit(const OutputTarget& target) {
  check_free(target);
  admitted_.push_back(target);
}

void OutputSet::admit_shard(const OutputTarget& target) {
  const std::lock_guard lock(shards_mutex_);
  check_free(target);
  if (target.is_replaced()) shard_paths_.insert(target.path());
}

void OutputSet::check_is_no_input(const OutputTarget& target) {
  const std::optional<FileStatus>& old = target.existing();
  if (!old || !(old->is_regular() || S_ISBLK(old->mode))) return;
  if (!read_files_) {
    read_files_.emplace();
    for (const auto paths : {inputs_, std::span<const std::filesystem::path>(lists_)}) {
      for (const std::filesystem::path& path : paths) {
        const auto status = path == "-" ? FileStatus::of(STDIN_FILENO) : FileStatus::of(path);
        if (status) read_files_->push_back(*status);
      }
    }
  }
  if (std::ranges::any_of(*read_files_, [&](auto& file) { return target.overwrites(file); })) {
    throw UsageError(target.name() + " is also an input; write to another file");
  }
}

void OutputSet::check_free(const OutputTarget& target) {
  check_marks_are_filled(target.name());
  check_is_no_input(target);
  std::error_code ignored;
  const bool is_the_index =
      !index_.empty() && target.path() == std::filesystem::weakly_canonical(
                                              std::filesystem::absolute(index_), ignored);
  if (is_the_index || target.path().extension() == kIndexSuffix) {
    throw UsageError(target.name() + " is the name of an index; write to another file");
  }
  if (shard_paths_.contains(target.path()) ||
      std::ranges::any_of(admitted_, [&](auto& other) { return target.collides_with(other); })) {
    throw UsageError(target.name() + " is named for two outputs; give each its own file");
  }
}

std::vector<OutputFile*> OutputSet::record_files() const {
  std::vector<OutputFile*> all;
  for (const auto& writer : writers_) std::ranges::copy(writer->files(), std::back_inserter(all));
  return all;
}

void OutputSet::finish() {
  for (OutputFile* file : record_files()) file->finish();
}

void OutputSet::commit(const Report& report, FileSystem& system) {
  std::vector<OutputFile*> files = record_files();
  const bool is_a_set = files.size() > 1 || !stale_checks_.empty();
  if (report_file_) {
    report_file_->write(to_json(report) + "\n");
    files.push_back(report_file_.get());
  }
  if (!is_a_set) return OutputFile::commit(files);
  if (allows_stale_files_) stale_checks_.clear();
  commit_in_turn(
      files,
      [this] {
        for (const auto& check : stale_checks_) check();
      },
      system);
}

void publish(std::span<const std::filesystem::path> files,
             std::span<const std::filesystem::path> names, const std::function<void()>& check,
             FileSystem& system) {
  std::deque<OutputFile> adopted;
  std::vector<OutputFile*> all;
  all.reserve(files.size());
  for (size_t i = 0; i < files.size(); ++i) {
    all.push_back(&adopted.emplace_back(system, names[i], OutputFile::Finished{files[i]}));
  }
  commit_in_turn(all, check, system);
}

}  // namespace ladle
