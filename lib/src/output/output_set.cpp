#include "output/output_set.hpp"

#include <unistd.h>

#include <algorithm>
#include <deque>

#include "base/url.hpp"
#include "index/index_location.hpp"
#include "output/manifest.hpp"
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

/// Locks the first local folder of the files. Without the lock, two jobs that write the same names
/// could each replace some of the files.
void lock_folder_of(std::span<ByteSink* const> files, FileSystem& system,
                    std::optional<FolderLock>& lock) {
  std::set<std::filesystem::path> folders;
  for (const ByteSink* file : files) {
    const OutputTarget* target = file->local_target();
    if (target != nullptr && target->is_replaced()) folders.insert(target->path().parent_path());
  }
  if (!folders.empty()) lock.emplace(*folders.begin(), system);
}

[[noreturn]] void throw_names_an_index(const std::string& name) {
  throw UsageError(name + " is the name of an index; write to another file");
}

[[noreturn]] void throw_names_an_input(const std::string& name) {
  throw UsageError(name + " is also an input; write to another file");
}

}  // namespace

void OutputSet::protect(const std::filesystem::path& list) {
  lists_.push_back(list);
  read_files_.reset();
  read_objects_.reset();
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
  std::vector<RecordWriter*> opened;
  for (const Output& output : outputs) {
    const std::filesystem::path* pattern = shard_pattern_of(output);
    if (pattern == nullptr || !is_sharded(options)) {
      opened.push_back(&open_whole(output, context, outputs.size()));
      continue;
    }
    const NumberedFiles names{*pattern, kShardDigits};
    // After a restart, the writer asks for the same names again.
    auto make_sink = [this, names, admitted = std::set<Location>()](const Location& name,
                                                                    Context& own) mutable {
      return admitted.insert(name).second ? create_shard(names.pattern, name, own)
                                          : create_sink(name, own);
    };
    writers_.push_back(
        make_sharded_writer(names, options, std::move(make_sink), context, outputs.size()));
    RecordWriter* writer = opened.emplace_back(writers_.back().get());
    stale_checks_.emplace_back(
        [names, writer](Context& own) { names.check_none_after(writer->files().size(), own); });
  }
  return opened;
}

void OutputSet::expect_no_later_folds(const std::vector<Output>& folds, Context& context) {
  const std::optional<NumberedFiles> names = NumberedFiles::of_folds(folds);
  if (!names) return;
  for (const Output& fold : folds) folders_.make_for(path_of(fold));
  expect_none_after(*names, folds.size(), context, kMostParts);
}

void OutputSet::expect_none_after(const NumberedFiles& names, uint64_t count, Context& context,
                                  uint64_t last) {
  stale_checks_.emplace_back([=](Context& own) { names.check_none_after(count, own, last); });
  if (!allows_stale_files_) stale_checks_.back()(context);
}

DelegatingSink& OutputSet::delegate(const Location& file, Context& context) {
  shared_writing_of(file);
  admit_name(file);
  if (store_of(file).is_local() && !OutputTarget(file).is_replaced())
    throw UsageError(name_of_location(file) + " is not a regular file, which a cluster needs");
  return dynamic_cast<DelegatingSink&>(*delegated_.emplace_back(create_sink(file, context)));
}

DelegatingSink& OutputSet::delegate_shard(const NumberedFiles& names, uint64_t number,
                                          Context& context) {
  const Location file = names.name_of(number);
  shared_writing_of(file);
  return dynamic_cast<DelegatingSink&>(
      *delegated_.emplace_back(create_shard(names.pattern, file, context)));
}

RecordWriter& OutputSet::open_whole(const Output& output, Context& context, size_t siblings) {
  RecordWriter& writer = *writers_.emplace_back(RecordWriter::create(output, context, siblings));
  for (const ByteSink* file : writer.files()) admit(*file);
  return writer;
}

void OutputSet::open_reports(const RunOptions& options, Context& context) {
  refuse_compressed_trace(options.trace);
  if (!options.report_file.empty())
    admit(*(report_file_ = create_sink(options.report_file, context)));
  if (!options.trace.empty()) admit(*(trace_file_ = create_sink(options.trace, context)));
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
      needs_folder ? check_can_write(first) : admit_name(first);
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
  sink.local_target() != nullptr ? admit(*sink.local_target()) : admit_remote(sink.location());
}

void OutputSet::admit_name(const std::filesystem::path& name) {
  check_can_write(name);
  store_of(name).is_local() ? admit(OutputTarget(name)) : admit_remote(name);
}

void OutputSet::admit_remote(const Location& name) {
  check_can_write(name);
  const std::string shown = name_of_location(name);
  check_marks_are_filled(shown);
  const Lock lock(shards_mutex_);
  if (!read_objects_) {
    read_objects_.emplace();
    for (const auto paths : {inputs_, std::span<const Location>(lists_)}) {
      for (const Location& path : paths) read_objects_->insert(identity_of_url(path));
    }
  }
  const std::string identity = identity_of_url(name);
  if (read_objects_->contains(identity)) throw_names_an_input(shown);
  if (identity == identity_of_url(index_) || identity.ends_with(kIndexSuffix))
    throw_names_an_index(shown);
  if (!shard_paths_.insert(identity).second) throw_named_twice(shown);
}

std::unique_ptr<ByteSink> OutputSet::create_shard(const std::string& pattern, const Location& name,
                                                  Context& context) {
  folders_.make_for(name);
  std::unique_ptr<ByteSink> sink = create_sink(name, context);
  if (const OutputTarget* target = sink->local_target()) {
    const Lock lock(shards_mutex_);
    check_free(*target);
    if (target->is_replaced()) shard_paths_.insert(target->path());
  } else {
    admit_remote(name);
    const Lock lock(shards_mutex_);
    remote_shards_[pattern].push_back(name);
  }
  return sink;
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
    throw_names_an_input(target.name());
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
    throw_names_an_index(target.name());
  }
  if (shard_paths_.contains(target.path()) ||
      std::ranges::any_of(admitted_, [&](auto& other) { return target.collides_with(other); })) {
    throw_named_twice(target.name());
  }
}

std::vector<ByteSink*> OutputSet::record_files() const {
  std::vector<ByteSink*> all;
  for (const auto& writer : writers_) std::ranges::copy(writer->files(), std::back_inserter(all));
  for (const auto& file : delegated_) all.push_back(file.get());
  return all;
}

void OutputSet::finish() {
  finish_all(record_files());
}

void OutputSet::commit(const Report& report, Context& context) {
  std::vector<ByteSink*> files = record_files();
  const bool is_a_set = files.size() > 1 || !stale_checks_.empty();
  if (trace_file_) files.push_back(trace_file_.get());
  if (report_file_) {
    report_file_->write(to_json(report) + "\n");
    files.push_back(report_file_.get());
  }
  // Local files go first, since only they can be withdrawn if another file fails.
  std::vector<ByteSink*> remote;
  std::ranges::remove_copy_if(files, std::back_inserter(remote), &ByteSink::local_target);
  std::erase_if(files, [](const ByteSink* file) { return file->local_target() == nullptr; });
  files.insert(files.end(), remote.begin(), remote.end());
  finish_all(files);  // Sync first, so that the lock is not held during a long sync.
  context.ignore_cancellation();
  if (!is_a_set) return commit_all(files);

  std::optional<FolderLock> lock;
  lock_folder_of(files, context.system(), lock);
  if (allows_stale_files_) stale_checks_.clear();
  for (const auto& check : stale_checks_) check(context);
  const Lock shards_lock(shards_mutex_);
  commit_with_manifests(files, remote_shards_, context);
}

}  // namespace ladle
