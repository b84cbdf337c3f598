#pragma once

#include <memory>
#include <optional>

#include "codecs/codec.hpp"
#include "codecs/restart_point.hpp"
#include "codecs/transcoder.hpp"
#include "formats/record_format.hpp"
#include "storage/byte_source.hpp"
#include "storage/byte_stream.hpp"

namespace ladle {

/// One input: how its bytes are stored, and how they divide into records.
class Input {
 public:
  Input(const std::filesystem::path& path, const InputOptions& options, Context& context);

  const ByteSource& source() const { return *source_; }
  const std::string& name() const { return shown_name_ ? *shown_name_ : source_->name(); }
  /// Sets the name for messages and for the column `_file`. Call it before `read_head`.
  void show_as(std::string name) { shown_name_ = std::move(name); }
  /// The location of the source. For a spooled input, the location of the original source.
  std::filesystem::path location() const;
  const InputOptions& options() const { return *options_; }

  /// See ByteSource::pin. Call it before `read_head`.
  void pin(const SourceVersion& version) { source_->pin(version); }

  /// Reads the head of the input to determine the layout, and passes the header to `on_header`.
  /// `on_first_data` gets any bytes that were read beyond the header. Call this once, before any of
  /// the methods below. See Sniffing for `first`.
  void read_head(
      Context& context, const ByteConsumer& on_header = [](std::string_view) {},
      const ByteConsumer& on_first_data = {}, const Intent& intent = {},
      const Layout* first = nullptr);
  bool has_read_head() const { return has_read_head_; }

  const Layout& layout() const { return layout_; }
  /// The schema must outlive its use through this input. The input does not own it, so that the
  /// schema may own the input.
  void set_schema(CommonSchema& schema) { layout_.schema = {std::shared_ptr<void>(), &schema}; }
  /// Whether the input's head, a scan or an index has shown a paired alignment.
  bool has_pairs() const { return layout_.has_pairs || has_met_pairs_; }
  void note_pairs() { has_met_pairs_ = true; }
  bool is_empty() const { return empty_; }
  bool has_byte_order_mark() const { return has_byte_order_mark_; }

  /// Whether the records can be read at their offsets in the file.
  bool is_plain() const { return source_->can_seek() && codec_ == nullptr && !encoding_; }
  /// Null unless the input is compressed.
  const Codec* codec() const { return codec_; }
  /// The window size that the decoder needs for the first member of the compressed file.
  uint64_t window_bytes() const { return window_bytes_; }
  bool is_transcoded() const { return encoding_.has_value(); }

  /// The rank table has a tally for every cell of this many bytes.
  size_t cell_size() const { return cell_size_; }

  /// Inputs with equal signatures divide the same bytes into the same records. See
  /// Layout::signature.
  std::string signature() const;

  /// Whether a scan can begin at any line.
  bool can_cut_at_lines() const;
  /// Whether records should be flushed after each chunk, since the next chunk may be slow to
  /// arrive.
  bool wants_flushes(const Monitor& monitor) const;
  /// Restricts the input to the lines that start in [begin, end). Requires `can_cut_at_lines`.
  void narrow_to_lines(uint64_t begin, uint64_t end, Context& context);
  bool is_narrowed() const { return narrowed_end_.has_value(); }
  bool starts_midway() const { return starts_midway_; }
  /// The offset where the input's rank table starts. It is 0 unless the input was narrowed.
  uint64_t origin() const { return origin_; }
  /// The offset where the stored bytes end; 0 for a pipe.
  uint64_t data_end() const {
    return narrowed_end_.value_or(source_->can_seek() ? source_->size() : 0);
  }

  /// Opens the decoded bytes from the layout's `data_start` on, for an input that is not plain. A
  /// pipe can be opened only once. `log` receives the restart points of a compressed file.
  std::unique_ptr<PeekStream> open_stream(Context& context, RestartLog* log = nullptr);

  /// Returns the meter that counts the I/O of a pass over this input.
  Meter& scan_meter(Ledger& ledger) const;

  /// Copies a pipe into a scratch file, which makes the input plain.
  void spool(Context& context);
  bool is_spooled() const { return spooled_from_.has_value(); }

 private:
  const InputOptions* options_;
  size_t cell_size_;
  std::unique_ptr<ByteSource> source_;
  const Codec* codec_ = nullptr;
  std::optional<WideEncoding> encoding_;
  Layout layout_;
  uint64_t window_bytes_ = 0;
  uint64_t origin_ = 0;
  std::optional<uint64_t> narrowed_end_;
  std::optional<std::string> spooled_from_;
  std::optional<std::string> shown_name_;
  bool has_read_head_ = false;
  bool has_met_pairs_ = false;
  bool starts_midway_ = false;
  bool empty_ = false;
  bool has_byte_order_mark_ = false;
  std::unique_ptr<PeekStream> pipe_;
};

}  // namespace ladle
