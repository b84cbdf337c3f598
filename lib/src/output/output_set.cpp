#include "output/output_set.hpp"

#include <unistd.h>

#include <algorithm>
#include <deque>

#include "base/url.hpp"
#include "index/index_location.hpp"
#include "output/output_names.hpp"
#include "output/sharded_writer.hpp"
#include "selection/split/part_sizes.hpp"
#include "storage/folder_lock.hpp"
#include "storage/local/output_file.hpp"
#include "storage/store.hpp"

namespace ladle {

namespace {

[[noreturn]] void throw_named_twice(const std::string& name) {
  throw UsageError(name + " is named for two outputs; give each its own file");
}

void refuse_compressed_trace(const std::filesystem::path& trace) {
  if (codec_to_write(trace) == nullptr) return;
  throw UsageError(name_of_location(trace) + ": a trace is not compressed; name it like trace.csv");
}

/// Commits the files under a folder lock. Without the lock, two jobs that write the same names
/// could each replace some of the files.
void commit_in_turn(std::span<ByteSink* const> files, const std::function<void()>& check,
                    FileSystem& system) {
  std::set<std::filesystem::path> folders;
  for (ByteSink* file : files) {
    file->finish();  // Sync first, so that the lock is not held during a long sync.
    const OutputTarget* target = file->local_target();
    if (target != nullptr && target->is_replaced()) folders.insert(target->path().parent_path());
  }
  std::optional<FolderLock> lock;
  if (!folders.empty()) lock.emplace(*folders.begin(), system);
  check();
  commit_all(files);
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
  const auto admit_each = [this](const ByteSink& sink) { admit_shard(sink); };
  std::vector<RecordWriter*> opened;
  for (const Output& output : outputs) {
    const std::filesystem::path* pattern = shard_pattern_of(output);
    if (pattern == nullptr || !is_sharded(options)) {
      opened.push_back(&open_whole(output, context, outputs.size()));
      continue;
    }
    const NumberedFiles names{*pattern, kShardDigits};
    writers_.push_back(
        make_sharded_writer(names, options, admit_each, folders_, context, outputs.size()));
    RecordWriter* writer = opened.emplace_back(writers_.back().get());
    stale_checks_.emplace_back([names, writer] { names.check_none_after(writer->files().size()); });
  }
  return opened;
}

void OutputSet::expect_no_later_folds(const std::vector<Output>& folds) {
  const std::optional<NumberedFiles> names = NumberedFiles::of_folds(folds);
  if (!names) return;
  for (const Output& fold : folds) folders_.make_for(path_of(fold));
  if (allows_stale_files_) return;
  stale_checks_.emplace_back(
      [names, count = folds.size()] { names->check_none_after(count, kMostParts); });
  stale_checks_.back()();
}

RecordWriter& OutputSet::open_whole(const Output& output, Context& context, size_t siblings) {
  RecordWriter& writer = *writers_.emplace_back(RecordWriter::create(output, context, siblings));
  for (const ByteSink* file : writer.files()) admit(*file);
  return writer;
}

void OutputSet::open_reports(const RunOptions& options, const Resources& resources) {
  refuse_compressed_trace(options.trace);
  if (!options.report_file.empty())
    admit(*(report_file_ = create_sink(options.report_file, resources)));
  if (!options.trace.empty()) admit(*(trace_file_ = create_sink(options.trace, resources)));
}

void OutputSet::check(const std::vector<Output>& outputs, const Context& context,
                      const OutputOptions& options) {
  for (const Output& output : outputs) {
    if (const auto* file = std::get_if<Output::File>(&output.target())) {
      const bool has_shards = is_sharded(options) && shard_pattern_of(output) != nullptr;
      const std::filesystem::path first =
          has_shards ? NumberedFiles{file->path, kShardDigits}.name_of(1) : file->path.native();
      std::error_code unknown;
      const bool needs_folder = has_shards && store_of(first).is_local() &&
                                !std::filesystem::exists(first.parent_path() / ".", unknown);
      if (!needs_folder) admit_name(first);
      if (const Codec* codec = codec_to_write(file->path)) {
        check_encoder_memory(*codec, context, outputs.size());
      }
    } else if (const auto* descriptor = std::get_if<Output::Descriptor>(&output.target())) {
      admit(OutputTarget(descriptor->number));
    }
  }
}

void OutputSet::check_reports(const RunOptions& options) {
  refuse_compressed_trace(options.trace);
  for (const std::filesystem::path& path : {options.report_file, options.trace}) {
    if (!path.empty()) admit_name(path);
  }
}

void OutputSet::admit(const OutputTarget& target) {
  const Lock lock(shards_mutex_);
  check_free(target);
  admitted_.push_back(target);
}

void OutputSet::admit(const ByteSink& sink) {
  sink.local_target() != nullptr ? admit(*sink.local_target()) : admit_shard(sink);
}

void OutputSet::admit_name(const std::filesystem::path& name) {
  store_of(name).is_local() ? admit(OutputTarget(name)) : check_can_write(name);
}

void OutputSet::admit_shard(const ByteSink& sink) {
  const Lock lock(shards_mutex_);
  if (const OutputTarget* target = sink.local_target()) {
    check_free(*target);
    if (target->is_replaced()) shard_paths_.insert(target->path());
    return;
  }
  check_marks_are_filled(sink.name());
  if (std::ranges::count(inputs_, std::filesystem::path(sink.name())) > 0)
    throw UsageError(sink.name() + " is also an input; write to another file");
  if (!shard_paths_.insert(sink.name()).second) throw_named_twice(sink.name());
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
    throw_named_twice(target.name());
  }
}

std::vector<ByteSink*> OutputSet::record_files() const {
  std::vector<ByteSink*> all;
  for (const auto& writer : writers_) std::ranges::copy(writer->files(), std::back_inserter(all));
  return all;
}

void OutputSet::finish() {
  for (ByteSink* file : record_files()) file->finish();
}

void OutputSet::commit(const Report& report, FileSystem& system) {
  std::vector<ByteSink*> files = record_files();
  const bool is_a_set = files.size() > 1 || !stale_checks_.empty();
  if (trace_file_) files.push_back(trace_file_.get());
  if (report_file_) {
    report_file_->write(to_json(report) + "\n");
    files.push_back(report_file_.get());
  }
  if (!is_a_set) return commit_all(files);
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
  std::vector<ByteSink*> all;
  all.reserve(files.size());
  for (size_t i = 0; i < files.size(); ++i) {
    all.push_back(&adopted.emplace_back(system, names[i], OutputFile::Finished{files[i]}));
  }
  commit_in_turn(all, check, system);
}

}  // namespace ladle
