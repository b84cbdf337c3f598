#include "cluster/scratch.hpp"

#include <algorithm>
#include <array>

#include "base/url.hpp"
#include "ladle/error.hpp"
#include "storage/hidden_name.hpp"

namespace ladle::cluster {

std::unique_ptr<ByteSource> Scratch::open(const std::string& file, Context& context) const {
  return open_source(location_of(file), context.store_options(), context);
}

void Scratch::read(const ByteSource& file, uint64_t offset, std::span<char> out, Context& context) {
  if (out.empty()) return;
  file.open_ranges(Access::random, ByteSource::Reads::any, context)
      ->read_at(offset, out, context.ledger().scratch);
}

ScratchWriter::ScratchWriter(const Scratch& scratch, Context& context, size_t siblings)
    : scratch_(scratch),
      context_(context),
      buffer_bytes_(std::clamp<size_t>(4 * kMiB / siblings, 4 * kKiB, 256 * kKiB)) {}

void ScratchWriter::flush() {
  if (buffer_.empty()) return;
  if (!sink_) {
    name_ = random_token();
    sink_ =
        shared_writing_of(scratch_.folder).create_scratch(scratch_.location_of(name_), context_);
  }
  sink_->write(buffer_);
  context_.ledger().scratch.record_sequel(sink_->name(), flushed_, buffer_.size());
  flushed_ += buffer_.size();
  buffer_.clear();
}

std::string ScratchWriter::finish() {
  flush();
  if (sink_) commit_all(std::array{sink_.get()});
  sink_.reset();
  buffer_ = {};
  return name_;
}

ScratchFolder::ScratchFolder(const Location& parent, Context& context) : context_(context) {
  // Some object stores normalise a key, and would then not list it under its prefix.
  const size_t after_scheme = parent.native().find("//") + 2;
  const Location base =
      store_of(parent).is_local()
          ? std::filesystem::absolute(parent / ".")
          : Location(parent.native().substr(0, after_scheme) +
                     Location(parent.native().substr(after_scheme)).lexically_normal().native());
  scratch_.folder = (base / (".ladle-" + random_token())).native();
  if (store_of(parent).is_local())
    scratch_.folder = std::filesystem::weakly_canonical(scratch_.folder);
  shared_writing_of(parent).make_folder(scratch_.folder, context);
}

// NOLINTNEXTLINE(bugprone-exception-escape): only a lack of memory could throw here.
ScratchFolder::~ScratchFolder() {
  // The job's own context may have been cancelled, or hold the error of an upload.
  InputOptions options = context_.store_options();
  options.on_progress = nullptr;
  try {
    Context fresh(options, context_.system());
    shared_writing_of(scratch_.folder).remove_folder(scratch_.folder, fresh);
  } catch (const Error& error) {
    context_.note("the scratch files in " + name_of_location(scratch_.folder) +
                  " are left: " + error.what());
  }
}

}  // namespace ladle::cluster
