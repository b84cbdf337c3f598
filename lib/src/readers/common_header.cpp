#include "readers/common_header.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <memory>
#include <new>

#include "formats/header.hpp"
#include "formats/parquet/table.hpp"
#include "formats/stretch_scan.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

/// A hash of text that arrives in fragments, blind to the kind of line end and to empty lines.
class HeaderDigest {
 public:
  explicit HeaderDigest(bool is_text) : is_text_(is_text) {
    if (!state_) throw std::bad_alloc();
    XXH3_64bits_reset(state_.get());
  }

  void add(std::string_view fragment) {
    std::string plain;
    for (const char byte : fragment) {
      const bool ends_line = is_text_ && (byte == '\r' || byte == '\n');
      if (!ends_line || !at_line_start_) plain += ends_line ? '\n' : byte;
      at_line_start_ = ends_line;
    }
    XXH3_64bits_update(state_.get(), plain.data(), plain.size());
  }

  uint64_t value() const { return XXH3_64bits_digest(state_.get()); }

 private:
  std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state_{XXH3_createState(),
                                                                  &XXH3_freeState};
  bool is_text_;
  bool at_line_start_ = true;
};

class SpoolStream final : public ByteStream {
 public:
  explicit SpoolStream(const Spool& spool) : spool_(spool) {}

  size_t read(std::span<char> out) override {
    out = out.first(std::min<uint64_t>(out.size(), spool_.size() - offset_));
    if (!out.empty()) spool_.read_at(offset_, out);
    offset_ += out.size();
    return out.size();
  }

 private:
  const Spool& spool_;
  uint64_t offset_ = 0;
};

PeekStream stream_of(const Spool& spool) {
  return PeekStream(std::make_unique<SpoolStream>(spool));
}

uint64_t digest_of(const Spool& header, const Layout& layout) {
  HeaderDigest digest(!layout.has_fixed_size() && !layout.format->is_binary);
  const ByteConsumer add = [&](std::string_view fragment) { digest.add(fragment); };
  if (layout.format->essence_of_header != nullptr) {
    PeekStream stream = stream_of(header);
    layout.format->essence_of_header(stream, layout, add);
  } else {
    header.replay(0, header.size(), add);
  }
  return digest.value();
}

}  // namespace

CommonHeader::CommonHeader(Context& context, Layout layout, std::string_view bytes)
    : bytes_(context, 0), layout_(std::move(layout)), is_set_(true) {
  bytes_.append(bytes);
}

std::unique_lock<std::mutex> CommonHeader::admit(const parquet::Footer& footer,
                                                 const parquet::Schema& schema, Input& input) {
  std::unique_lock lock(table_mutex_);
  try {
    if (table_) {
      table_->add_file(footer, schema);
    } else {
      layout_.table = table_ =
          std::make_shared<parquet::Table>(footer, parquet::partitions_of(input.location()),
                                           find_text_keys_(), input.options().columns);
    }
  } catch (const InputError& error) {
    throw InputError(input.name() + ": " + error.what());
  }
  input.set_table(table_);
  return lock;
}

void CommonHeader::read_categories() const {
  if (read_categories_ && !std::exchange(has_read_categories_, true)) read_categories_(*table_);
}

void CommonHeader::admit(Input& input) {
  Spool later_header(input.context(), 0);
  Spool& header = is_set_ ? later_header : bytes_;
  std::string first_data;
  input.read_head(
      [&](std::string_view fragment) { header.append(fragment); },
      [&](std::string_view data) { first_data = data.substr(0, is_set_ ? 0 : kPageSize); });
  const uint64_t digest = digest_of(header, input.layout());
  if (is_set_) {
    if (!input.is_empty()) check_agrees(input, digest);
    return;
  }
  marked_ |= input.has_byte_order_mark();  // Even with nothing after it, it starts the output.
  is_set_ = !input.is_empty();
  if (is_set_ || name_.empty()) {
    name_ = input.name();
    layout_ = input.layout();
    digest_ = digest;
  }
  if (is_set_ && bytes_.context().takes_notes()) look_at_head(first_data);
}

/// So that even a job which an index spares the scan gets the notes that the first records earn.
void CommonHeader::look_at_head(std::string_view data) const {
  if (layout_.format->make_scanner == nullptr) return;
  StretchScan scan(layout_);
  scan.feed(data, [](size_t /*start*/) {});
  if (scan.state().hint != nullptr) return bytes_.context().note_about(name_, scan.state().hint);
  if (const auto audit = make_audit(nullptr, {})) audit->look_at_head(data);
}

void CommonHeader::check_agrees(const Input& input, uint64_t digest) const {
  const Layout& ours = layout_;
  const Layout& theirs = input.layout();
  const bool headers_differ = digest != digest_ && !ours.format->header_is_comment;
  const bool formats_mix = ours.format->mixes_with_others && theirs.format->mixes_with_others;
  if (ours.format != theirs.format) {
    const bool is_text = !ours.format->is_binary && !theirs.format->is_binary;
    const bool has_parquet = ours.format == &kParquet || theirs.format == &kParquet;
    const std::string difference = fmt::format(
        "{} is read as {}, but {} as {}; sample them apart, or {}", input.name(),
        theirs.format->name, name_, ours.format->name,
        is_text ? "give --format" : (has_parquet ? "name only the Parquet files" : "convert one"));
    if (digest != digest_ || !formats_mix) throw InputError(difference);
    input.context().note_once("mixed formats", difference);
  }
  if (ours.terminator != theirs.terminator) {
    throw InputError(fmt::format(
        "{} and {} cannot be joined: only one ends its lines with CR alone; convert that one",
        name_, input.name()));
  }
  if (headers_differ && ours.format->essence_of_header != nullptr) {
    throw InputError(fmt::format(
        "{}: its header differs from that of {} in samples, references or other definitions; "
        "sample them apart, or merge them first",
        input.name(), name_));
  }
  if (headers_differ && !ours.record_start.empty()) {
    throw InputError(fmt::format(
        "{}: what precedes its first record is not what does in {}; if a record runs on from one "
        "file to the next, pipe them in through cat",
        input.name(), name_));
  }
  if (headers_differ) {
    throw InputError(fmt::format(
        "{}: its header differs from that of {}; make them equal, or give --no-header if there is "
        "none",
        input.name(), name_));
  }
}

std::vector<std::string> CommonHeader::column_names() const {
  if (layout_.format->column_names == nullptr) return {};
  const std::optional<uint64_t> offset = layout_.names_offset;
  std::string row;
  if (offset && bytes_.size() - *offset <= kMiB) {
    row.resize(bytes_.size() - *offset);
    bytes_.read_at(*offset, row);
  }
  return layout_.format->column_names(row, layout_);
}

ColumnSource CommonHeader::columns() const {
  return {column_names(), [this] { return stream_of(bytes_); }, table_.get()};
}

std::unique_ptr<RecordAudit> CommonHeader::make_audit(RecordSink* next, Cohesion cohesion) const {
  if (!is_set() || layout_.format->make_audit == nullptr) return nullptr;
  return layout_.format->make_audit(
      {layout_, column_names().size(), std::move(cohesion), bytes_.context(), next});
}

void CommonHeader::replay(const ByteConsumer& consume) const {
  if (marked_) consume(kByteOrderMark);
  if (keeps_order_ || !is_set() || layout_.format->unsorted_header == nullptr) {
    return bytes_.replay(0, bytes_.size(), consume);
  }
  PeekStream header = stream_of(bytes_);
  layout_.format->unsorted_header(header, layout_, consume);
}

}  // namespace ladle
