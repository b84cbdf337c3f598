#include "formats/source.hpp"

#include <utility>

#include "formats/header.hpp"
#include "formats/sniff.hpp"

namespace ladle {

Source::Source(const std::filesystem::path& path, const InputOptions& options, Context& context)
    : options_(&options), context_(&context), file_(path, context) {}

void Source::describe(const ByteConsumer& on_header) {
  auto head = std::make_unique<PeekStream>(
      file_.open_stream(File::Access::random, false, context_->ledger().head));
  marked_ = !options_->record_size && skip_byte_order_mark(*head);
  empty_ = head->peek_some().empty();
  const Sniffed sniffed = sniff(*head, file_, *options_, *context_);
  layout_ = sniffed.layout;
  if (!empty_) read_header(*head, sniffed.header, name(), layout_, on_header);
  layout_.data_start = head->position();
  if (!file_.can_seek()) pipe_ = std::move(head);
  described_ = true;
}

std::unique_ptr<ByteStream> Source::open_stream() {
  return std::move(pipe_);
}

void Source::spool() {
  std::unique_ptr<ByteStream> stream = open_stream();
  File scratch = context_->create_scratch();
  const Buffer buffer(256 * kKiB);
  uint64_t size = 0;
  while (const size_t count = stream->fill(buffer.as<char>())) {
    scratch.write_at(size, {buffer.data(), count}, context_->ledger().scratch);
    size += count;
    context_->progress("spooling", size, 0);
  }
  stream.reset();
  file_ = InputFile(std::move(scratch), name(), *context_);
  layout_.data_start = 0;
}

}  // namespace ladle
