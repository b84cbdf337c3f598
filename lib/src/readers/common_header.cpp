#include "readers/common_header.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <memory>
#include <new>

#include "formats/header.hpp"
#include "formats/stretch_scan.hpp"
#include "formats/tables/cells.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

/// Hashes a header that arrives in fragments. For text, the hash ignores empty lines and the kind
/// of line end.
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

bool are_names_overlong(const Spool& header, const Layout& layout) {
  return layout.names_offset && header.size() - *layout.names_offset > kMiB;
}

std::vector<std::string> names_in(const Spool& header, const Layout& layout) {
  if (layout.format->column_names == nullptr) return {};
  const std::optional<uint64_t> offset = layout.names_offset;
  std::string row;
  if (offset && !are_names_overlong(header, layout)) {
    row.resize(header.size() - *offset);
    header.read_at(*offset, row);
  }
  return layout.format->column_names(row, layout);
}

uint64_t digest_of(const Spool& header, const Layout& layout) {
  HeaderDigest digest(!layout.has_fixed_size() && !layout.format->is_binary);
  const ByteConsumer add = [&](std::string_view fragment) { digest.add(fragment); };
  if (layout.format->comparable_header != nullptr) {
    PeekStream stream = stream_of(header);
    layout.format->comparable_header(stream, layout, add);
  } else {
    header.replay(0, header.size(), add);
  }
  return digest.value();
}

}  // namespace

CommonHeader::CommonHeader(Context& context, Layout layout, std::string_view bytes)
    : monitor_(context), bytes_(context, 0), layout_(std::move(layout)), is_set_(true) {
  bytes_.append(bytes);
}

void CommonHeader::admit(Input& input, Context& context) {
  Spool later_header(context, 0);
  Spool& header = is_set_ ? later_header : bytes_;
  std::string first_data;
  input.read_head(
      context, [&](std::string_view fragment) { header.append(fragment); },
      [&](std::string_view data) { first_data = data.substr(0, is_set_ ? 0 : kPageSize); }, intent_,
      is_set_ ? &layout_ : nullptr);
  if (input.layout().has_pairs) has_pairs_ = true;
  if (intent_.gives_records) mates_.add(input.name(), input.layout().first_reads);
  const uint64_t digest = digest_of(header, input.layout());
  if (input.options().union_by_name && input.layout().format->takes_delimiter &&
      !input.is_empty()) {
    std::vector<std::string>& names = input.layout().origin->column_names;
    names = names_in(header, input.layout());
    if (names.empty())
      throw InputError(input.name() +
                       ": --union-by-name needs a row of names; if there is one, give -H");
    if (is_set_ && layout_.format->takes_delimiter) return;
  }
  if (is_set_) {
    if (input.is_empty()) return;
    check_agrees(input, header, digest);
    return merge(input, header);
  }
  // The output starts with a byte-order mark even if the input has nothing after the mark.
  has_byte_order_mark_ |= input.has_byte_order_mark();
  is_set_ = !input.is_empty();
  if (is_set_ || name_.empty()) {
    name_ = input.name();
    layout_ = input.layout();
    digest_ = digest;
  }
  if (!is_set_) return;
  if (layout_.format->make_header_merger != nullptr) merger_ = layout_.format->make_header_merger();
  look_at_head(first_data);
  first_data_ = std::move(first_data);
}

void CommonHeader::merge(const Input& input, const Spool& header) {
  if (!merger_) return;
  const Lock lock(merger_mutex_);
  const uint64_t before = merger_->digest();
  PeekStream first = stream_of(bytes_);
  PeekStream later = stream_of(header);
  try {
    merger_->add(first, later, layout_);
  } catch (const InputError& error) {
    throw InputError(input.name() + ": " + error.what());
  }
  if (is_replayed_ && merger_->digest() != before) {
    throw InputError(input.name() +
                     ": this pipe adds to the header, which is written already; give it as a file");
  }
}

/// Validates the first records of the input. A bad input then fails before the job does its work,
/// and even a job that makes no scan has checked some records.
void CommonHeader::look_at_head(std::string_view data) const {
  if (layout_.format->make_scanner == nullptr) return;
  StretchScan scan(layout_);
  scan.feed(data, [](size_t /*start*/) {});
  if (std::optional<Refusal> refusal = scan.state().refusal) {
    if (refusal->line) *refusal->line += layout_.header_lines;
    throw InputError(refusal->message(name_));
  }
  if (const auto audit = make_audit(nullptr, {})) audit->look_at_head(data);
}

void CommonHeader::check_agrees(const Input& input, const Spool& header, uint64_t digest) const {
  const Layout& ours = layout_;
  const Layout& theirs = input.layout();
  const bool headers_differ = digest != digest_ && !ours.format->header_is_comment;
  const bool separators_differ = ours.format->takes_delimiter &&
                                 ours.delimiter != theirs.delimiter && ours.width > 1 &&
                                 theirs.width > 1;
  if (ours.format != theirs.format || ours.interleaved != theirs.interleaved ||
      ours.record_start != theirs.record_start || separators_differ ||
      ours.array_type != theirs.array_type) {
    const bool may_be_misread = ours.format == &kLines || theirs.format == &kLines;
    throw InputError(
        fmt::format("{} is read as {}, but {} as {}; sample them apart, or choose among a folder's "
                    "files with --glob{}",
                    input.name(), theirs.description(), name_, ours.description(),
                    may_be_misread ? ". If they are of one format, give --format" : ""));
  }
  if (ours.terminator != theirs.terminator) {
    throw InputError(fmt::format(
        "{} and {} cannot be joined: only one ends its lines with CR alone; convert that one",
        name_, input.name()));
  }
  if (headers_differ && ours.format->takes_delimiter) refuse_other_columns(input, header);
  if (headers_differ && ours.format->comparable_header != nullptr) {
    throw InputError(fmt::format(
        "{}: its header differs from that of {} in samples, references or other definitions; "
        "sample them apart, or merge them first",
        input.name(), name_));
  }
  if (headers_differ && !ours.record_start.empty()) {
    throw InputError(fmt::format(
        "{}: the text before its first record differs from that in {}; if a record runs on from "
        "one file to the next, pipe them in through cat",
        input.name(), name_));
  }
  if (headers_differ) {
    throw InputError(
        fmt::format("{}: its header differs from that of {}; sample them apart, or make them equal",
                    input.name(), name_));
  }
}

bool CommonHeader::agrees_with(const CommonHeader& other) const {
  const Layout& theirs = other.layout_;
  if (layout_.format != theirs.format || layout_.terminator != theirs.terminator ||
      layout_.record_size != theirs.record_size)
    return false;
  if (layout_.schema)
    return layout_.schema->record_signature() == theirs.schema->record_signature();
  if (layout_.format->takes_delimiter &&
      (layout_.delimiter != theirs.delimiter || layout_.escape != theirs.escape ||
       layout_.quoted != theirs.quoted || layout_.spaced != theirs.spaced ||
       layout_.crlf != theirs.crlf))
    return false;
  return layout_.format->header_is_comment ||
         (digest_ == other.digest_ && other.digest_of_additions() == 0 &&
          (!merger_ || names_in(bytes_, layout_) == other.column_names()));
}

void CommonHeader::refuse_other_columns(const Input& input, const Spool& header) const {
  if (are_names_overlong(bytes_, layout_) || are_names_overlong(header, input.layout())) {
    throw InputError(fmt::format("{}: its header differs from that of {}; make them equal",
                                 input.name(), name_));
  }
  const auto sorted_names = [](const Spool& bytes, const Layout& layout) {
    std::vector<std::string> names = names_in(bytes, layout);
    for (std::string& name : names) name = folded(name);
    std::ranges::sort(names);
    return names;
  };
  const std::vector<std::string> ours = sorted_names(bytes_, layout_);
  const std::vector<std::string> theirs = sorted_names(header, input.layout());
  if (ours.empty() != theirs.empty()) {
    throw InputError(
        fmt::format("{} has a header, but {} begins with data; give each a header or none, or give "
                    "-H if both have one. If only the first part of a table has its header, pipe "
                    "the parts through cat",
                    ours.empty() ? input.name() : name_, ours.empty() ? name_ : input.name()));
  }
  const bool has_same_rows = names_in(bytes_, layout_) == names_in(header, input.layout());
  const char* const difference = has_same_rows    ? "in the rows under the names"
                                 : ours == theirs ? "in the order of the columns"
                                                  : "in the names of the columns";
  throw InputError(
      fmt::format("{}: its header differs from that of {} {}; make them equal, match the columns "
                  "with --union-by-name, or choose among a "
                  "folder's files with --glob",
                  input.name(), name_, difference));
}

std::vector<std::string> CommonHeader::column_names() const {
  return names_in(bytes_, layout_);
}

bool CommonHeader::has_overlong_names() const {
  return are_names_overlong(bytes_, layout_);
}

ColumnSource CommonHeader::columns() const {
  return {column_names(), [this] { return stream_of(bytes_); }, layout_.schema.get(), meanings_};
}

std::unique_ptr<RecordAudit> CommonHeader::make_audit(RecordSink* next,
                                                      KeptTogether kept_together) const {
  if (!is_set() || layout_.format->make_audit == nullptr) return nullptr;
  // The rows of a union differ in width.
  if (layout_.origin && !layout_.origin->column_names.empty()) return nullptr;
  return layout_.format->make_audit(
      {layout_, column_names().size(), std::move(kept_together), monitor_, next});
}

void CommonHeader::replay(const ByteConsumer& consume) const {
  if (has_byte_order_mark_) consume(kByteOrderMark);
  is_replayed_ = true;
  if (digest_of_additions() != 0) {
    PeekStream header = stream_of(bytes_);
    return merger_->merge(header, layout_, consume);
  }
  if (keeps_order_ || !is_set() || layout_.format->unsorted_header == nullptr) {
    return bytes_.replay(0, bytes_.size(), consume);
  }
  PeekStream header = stream_of(bytes_);
  layout_.format->unsorted_header(header, layout_, consume);
}

}  // namespace ladle
