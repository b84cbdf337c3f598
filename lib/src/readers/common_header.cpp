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

void CommonHeader::admit(Input& input) {
  HeaderDigest digest(!input.options().record_size);
  const auto on_header = [&](std::string_view fragment) {
    digest.add(fragment);
    if (!is_set()) bytes_.append(fragment);
  };
  std::string first_data;
  input.read_head(on_header,
                  [&](std::string_view data) { first_data = data.substr(0, kPageSize); });
  if (is_set_) {
    if (!input.is_empty()) check_agrees(input, digest.value());
    return;
  }
  marked_ |= input.has_byte_order_mark();  // Even with nothing after it, it starts the output.
  is_set_ = !input.is_empty();
  if (is_set_ || name_.empty()) {
    name_ = input.name();
    layout_ = input.layout();
    digest_ = digest.value();
  }
  if (const auto audit = make_audit(nullptr)) audit->look_at_head(first_data);
}

void CommonHeader::check_agrees(const Input& input, uint64_t digest) const {
  const Layout& ours = layout_;
  const Layout& theirs = input.layout();
  const bool headers_differ = digest != digest_ && !ours.format->header_is_comment;
  const bool formats_mix = ours.format->mixes_with_others && theirs.format->mixes_with_others;
  if (ours.format != theirs.format && (headers_differ || !formats_mix)) {
    throw InputError(
        fmt::format("{} is read as {}, but {} as {}; sample them apart, or give --format",
                    input.name(), theirs.format->name, name_, ours.format->name));
  }
  if (ours.terminator != theirs.terminator) {
    throw InputError(fmt::format(
        "{} and {} cannot be joined: only one ends its lines with CR alone; convert that one",
        name_, input.name()));
  }
  if (headers_differ) {
    throw InputError(fmt::format(
        "{}: its header differs from that of {}; make them equal, or give --no-header if there is "
        "none",
        input.name(), name_));
  }
}

std::vector<std::string> CommonHeader::column_names() const {
  const std::optional<uint64_t> offset = layout_.names_offset;
  if (layout_.format->column_names == nullptr || !offset || bytes_.size() - *offset > kMiB)
    return {};
  std::string row(bytes_.size() - *offset, '\0');
  bytes_.read_at(*offset, row);
  return layout_.format->column_names(row, layout_);
}

std::unique_ptr<RecordAudit> CommonHeader::make_audit(RecordSink* next) const {
  Context& context = bytes_.context();
  if (!is_set() || !context.takes_notes() || layout_.format->make_audit == nullptr) return nullptr;
  return layout_.format->make_audit(layout_, column_names().size(), context, next);
}

void CommonHeader::replay(const ByteConsumer& consume) const {
  if (marked_) consume(kByteOrderMark);
  bytes_.replay(0, bytes_.size(), consume);
}

}  // namespace ladle
