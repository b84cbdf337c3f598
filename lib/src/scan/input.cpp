#include "scan/input.hpp"

#include <algorithm>
#include <utility>

#include "base/buffer.hpp"
#include "base/url.hpp"
#include "codecs/decoding_chain.hpp"
#include "formats/header.hpp"
#include "formats/registry.hpp"
#include "formats/sniff.hpp"
#include "ladle/error.hpp"
#include "scan/record_map.hpp"
#include "storage/local/local_source.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

/// Returns the offset of the first line that starts in [from, limit), or `limit` if none does.
uint64_t line_start(const Input& input, const RangeReader& file, uint64_t from, uint64_t limit,
                    Meter& meter) {
  const Layout& layout = input.layout();
  if (from <= layout.data_start) return std::min(layout.data_start, limit);
  std::string bytes;
  for (uint64_t offset = from - 1; offset + 1 < limit; offset += bytes.size()) {
    bytes.resize(std::min(std::clamp<uint64_t>(2 * bytes.size(), kPageSize, kMiB), limit - offset));
    file.read_at(offset, bytes, meter);
    const size_t found = bytes.find(layout.terminator);
    if (found != std::string::npos) return offset + found + 1;
  }
  return limit;
}

/// Passes a stream through, and reports its bytes to a RestartLog.
class LoggedStream final : public ByteStream {
 public:
  LoggedStream(std::unique_ptr<ByteStream> stored, RestartLog& log)
      : stored_(std::move(stored)), log_(log) {}

  size_t read(std::span<char> out) override {
    const size_t count = stored_->read(out);
    log_.note_stored({out.data(), count});
    return count;
  }

  void interrupt() override { stored_->interrupt(); }

 private:
  std::unique_ptr<ByteStream> stored_;
  RestartLog& log_;
};

}  // namespace

Input::Input(const std::filesystem::path& path, const InputOptions& options, Context& context)
    : options_(&options),
      cell_size_(cell_size_for(context.block_size())),
      source_(open_source(path, options, context)) {}

std::filesystem::path Input::location() const {
  return spooled_from_.value_or(source_->location());
}

void Input::read_head(Context& context, const ByteConsumer& on_header,
                      const ByteConsumer& on_first_data, const Intent& intent,
                      const Layout* first) {
  const std::filesystem::path path = plain_path_of(source_->location());
  auto head = std::make_unique<PeekStream>(
      source_->open_stream(Access::random, context.ledger().head, context));
  if (options_->decompress) {
    codec_ = detect_codec(*head);
    const Codec* const named = codec_of_suffix(path);
    if (named != nullptr && head->peek_some().empty()) {
      throw InputError(
          name() +
          ": truncated: it has no bytes, but a compressed file is never empty; get a whole copy");
    }
    // A columnar file is compressed internally, and its name often has the codec's suffix.
    const auto is_columnar = [&](const RecordFormat* format) {
      return format->is_columnar && format->recognises(*head, '\n');
    };
    if (named != nullptr && codec_ == nullptr && std::ranges::none_of(all_formats(), is_columnar)) {
      context.note_about(
          name(), "its name says compressed, but its first bytes do not, so it is read as it is");
    }
  }
  // A pipe will continue to use this decoder, but a file needs it only for the head.
  const bool is_pipe = !source_->can_seek();
  head = decode(std::move(head),
                {.name = name(),
                 .codec = codec_,
                 .threads_ahead = is_pipe ? context.threads() : 1,
                 .window_bytes = is_pipe ? nullptr : &window_bytes_},
                context);
  if (codec_ != nullptr && detect_codec(*head) != nullptr) {
    throw InputError(name() + ": it is compressed twice; decompress it once into a pipe");
  }
  if (!options_->record_size && !options_->nul_terminated) encoding_ = detect_wide_encoding(*head);
  if (encoding_) {
    context.note_about(name(), std::string(encoding_->name) + " text is converted to UTF-8");
  }
  head = decode(std::move(head), {.name = name(), .encoding = encoding_}, context);
  has_byte_order_mark_ = !options_->record_size && skip_byte_order_mark(*head);
  empty_ = head->peek_some().empty();
  head->set_impatient(context.prefers_prompt_output());
  Sniffing sniffed{*head,  name(), content_suffix(path),      *options_, context,
                   intent, first,  source_->declared_suffix()};
  sniff(sniffed);
  head->set_impatient(false);
  layout_ = sniffed.layout;
  layout_.origin = std::make_shared<Origin>(Origin{name(), location()});
  if (!empty_) HeaderReader(*head, name(), layout_, on_header).read(sniffed.header);
  if (first != nullptr) layout_.reuse_header_data_of(*first);
  layout_.data_start = head->position();
  if (on_first_data) on_first_data(head->buffered());
  if (is_pipe) pipe_ = std::move(head);
  has_read_head_ = true;
}

std::unique_ptr<PeekStream> Input::open_stream(Context& context, RestartLog* log) {
  if (!source_->can_seek()) return std::move(pipe_);
  std::unique_ptr<ByteStream> stored =
      source_->open_stream(Access::sequential, context.ledger().scan, context);
  if (log != nullptr) stored = std::make_unique<LoggedStream>(std::move(stored), *log);
  const Decoding decoding{.name = name(),
                          .codec = codec_,
                          .encoding = encoding_,
                          .threads_ahead = context.threads(),
                          .is_whole_file = true,
                          .log = log};
  std::unique_ptr<PeekStream> text =
      decode(std::make_unique<PeekStream>(std::move(stored)), decoding, context);
  text->skip(layout_.data_start);
  return text;
}

bool Input::can_cut_at_lines() const {
  const auto finder = is_plain() ? layout_.finder() : std::nullopt;
  return finder && finder->cuts_at_any_line;
}

bool Input::wants_flushes(const Monitor& monitor) const {
  return !source_->can_seek() || (monitor.prefers_prompt_output() && source_->costs().link);
}

void Input::narrow_to_lines(uint64_t begin, uint64_t end, Context& context) {
  const auto ranges = source_->open_ranges(Access::random, ByteSource::Reads::any, context);
  const uint64_t first = line_start(*this, *ranges, begin, end, context.ledger().head);
  // If no line starts in this piece, the piece is empty. So only the piece in which a long line
  // starts reads on to the end of that line.
  narrowed_end_ =
      first < end ? line_start(*this, *ranges, end, source_->size(), context.ledger().head) : first;
  starts_midway_ = first > layout_.data_start;
  layout_.data_start = first;
  origin_ = round_down(first, context.block_size());
}

std::string Input::signature() const {
  return layout_.signature() + (codec_ != nullptr ? " compressed" : "") +
         (encoding_ ? " wide" : "");
}

Meter& Input::scan_meter(Ledger& ledger) const {
  return is_spooled() ? ledger.scratch : ledger.scan;
}

void Input::spool(Context& context) {
  std::unique_ptr<ByteStream> stream = open_stream(context);
  const Buffer buffer(256 * kKiB);
  size_t count = stream->fill(buffer.as<char>());
  constexpr size_t kMostInMemory = 64 * kKiB;
  File scratch =
      count <= kMostInMemory ? File::in_memory(context.system()) : context.create_scratch();
  for (uint64_t size = 0; count > 0; count = stream->fill(buffer.as<char>())) {
    scratch.write_at(size, {buffer.data(), count}, context.ledger().scratch);
    size += count;
    context.progress("spooling", size, 0);
  }
  stream.reset();
  spooled_from_ = source_->location();
  source_ = scratch_source(std::move(scratch), *options_, name(), context);
  codec_ = nullptr;
  encoding_.reset();
  layout_.data_start = 0;
}

}  // namespace ladle
