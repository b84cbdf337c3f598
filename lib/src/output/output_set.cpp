#include "output/output_set.hpp"

#include <unistd.h>

#include <algorithm>
#include <deque>

#include "index/index_location.hpp"

namespace ladle {

std::vector<RecordWriter*> OutputSet::open(const std::vector<Output>& outputs, Context& context) {
  std::vector<RecordWriter*> opened;
  for (const Output& output : outputs) {
    RecordWriter& writer =
        *writers_.emplace_back(RecordWriter::create(output, context, outputs.size()));
    opened.push_back(&writer);
    if (OutputFile* file = writer.file()) {
      admit(file->target());
      files_.push_back(file);
    }
  }
  return opened;
}

void OutputSet::open_report(const std::filesystem::path& path, FileSystem& system) {
  if (path.empty()) return;
  report_file_ = std::make_unique<OutputFile>(system, path);
  admit(report_file_->target());
  files_.push_back(report_file_.get());
}

void OutputSet::check(const std::vector<Output>& outputs, const Context& context) {
  for (const Output& output : outputs) {
    if (const auto* file = std::get_if<Output::File>(&output.target())) {
      admit(OutputTarget(file->path));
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
  const auto is_overwritten = [&](const std::filesystem::path& input) {
    const auto status = input == "-" ? FileStatus::of(STDIN_FILENO) : FileStatus::of(input);
    return status && target.overwrites(*status);
  };
  const std::optional<FileStatus>& old = target.existing();
  if (old && (old->is_regular() || S_ISBLK(old->mode)) &&
      (std::ranges::any_of(inputs_, is_overwritten) || is_overwritten(list_))) {
    throw UsageError(target.name() + " is also an input; write to another file");
  }
  std::error_code ignored;
  const bool is_the_index =
      !index_.empty() && target.path() == std::filesystem::weakly_canonical(
                                              std::filesystem::absolute(index_), ignored);
  if (is_the_index || target.path().extension() == kIndexSuffix) {
    throw UsageError(target.name() + " is the name of an index; write to another file");
  }
  for (const OutputTarget& other : admitted_) {
    if (target.collides_with(other)) {
      throw UsageError(target.name() + " is named for two outputs; give each its own file");
    }
  }
  admitted_.push_back(target);
}

void OutputSet::finish() {
  for (OutputFile* file : files_) {
    if (file != report_file_.get()) file->finish();
  }
}

void OutputSet::commit(const Report& report) {
  if (report_file_) report_file_->write(to_json(report) + "\n");
  OutputFile::commit(files_);
}

void publish(std::span<const std::filesystem::path> files,
             std::span<const std::filesystem::path> names, FileSystem& system) {
  std::deque<OutputFile> adopted;
  std::vector<OutputFile*> all;
  all.reserve(files.size());
  for (size_t i = 0; i < files.size(); ++i) {
    all.push_back(&adopted.emplace_back(system, names[i], OutputFile::Finished{files[i]}));
  }
  OutputFile::commit(all);
}

}  // namespace ladle
