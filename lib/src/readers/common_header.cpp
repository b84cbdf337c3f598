#include "readers/common_header.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <memory>
#include <new>

#include "formats/header.hpp"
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

}  // namespace

void CommonHeader::describe(Input& input) {
  HeaderDigest digest(!input.options().record_size);
  const auto on_header = [&](std::string_view fragment) {
    digest.add(fragment);
    if (!is_set()) bytes_.append(fragment);
  };
  std::string first_data;
  input.describe(on_header, [&](std::string_view data) { first_data = data.substr(0, kPageSize); });
  if (input.is_empty()) {
    // A mark with nothing after it still starts the output.
    marked_ |= !is_set() && input.has_byte_order_mark();
    return;
  }
  if (!is_set()) {
    first_ = &input;
    digest_ = digest.value();
    marked_ |= input.has_byte_order_mark();
    if (const auto audit = make_audit(nullptr)) audit->look_at_head(first_data);
    return;
  }
  const Layout& ours = first_->layout();
  const Layout& theirs = input.layout();
  const bool headers_differ = digest.value() != digest_ && !ours.format->traits().header_is_comment;
  const bool formats_mix =
      ours.format->traits().mixes_with_others && theirs.format->traits().mixes_with_others;
  if (ours.format != theirs.format && (headers_differ || !formats_mix)) {
    throw InputError(
        fmt::format("{} is read as {}, but {} as {}; sample them apart, or give --format",
                    input.name(), theirs.format->name(), first_->name(), ours.format->name()));
  }
  if (ours.terminator != theirs.terminator) {
    throw InputError(fmt::format(
        "{} and {} cannot be joined: only one ends its lines with CR alone; convert that one",
        first_->name(), input.name()));
  }
  if (headers_differ) {
    throw InputError(fmt::format(
        "{}: its header differs from that of {}; make them equal, or give --no-header if there is "
        "none",
        input.name(), first_->name()));
  }
}

std::vector<std::string> CommonHeader::column_names() const {
  const std::optional<uint64_t> offset = is_set() ? first_->layout().names_offset : std::nullopt;
  if (!offset || bytes_.size() - *offset > kMiB) return {};
  std::string row(bytes_.size() - *offset, '\0');
  bytes_.read_at(*offset, row);
  return first_->layout().format->column_names(row, first_->layout());
}

std::unique_ptr<RecordAudit> CommonHeader::make_audit(RecordSink* next) const {
  Context& context = bytes_.context();
  if (!is_set() || !context.takes_notes()) return nullptr;
  const Layout& layout = first_->layout();
  return layout.format->make_audit(layout, column_names().size(), context, next);
}

void CommonHeader::replay(const ByteConsumer& consume) const {
  if (marked_) consume(kByteOrderMark);
  bytes_.replay(0, bytes_.size(), consume);
}

}  // namespace ladle
