#include "jobs/common_header.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <memory>
#include <new>

#include "formats/header.hpp"
#include "formats/row_parser.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

/// A hash of text that arrives in pieces, the same for LF, CR LF and CR.
class HeaderDigest {
 public:
  explicit HeaderDigest(bool is_text) : is_text_(is_text) {
    if (!state_) throw std::bad_alloc();
    XXH3_64bits_reset(state_.get());
  }

  void add(std::string_view piece) {
    std::string plain;
    for (const char byte : piece) {
      if (byte != '\n' || !after_return_) plain += is_text_ && byte == '\r' ? '\n' : byte;
      after_return_ = is_text_ && byte == '\r';
    }
    XXH3_64bits_update(state_.get(), plain.data(), plain.size());
  }

  uint64_t value() const { return XXH3_64bits_digest(state_.get()); }

 private:
  std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state_{XXH3_createState(),
                                                                  &XXH3_freeState};
  bool is_text_;
  bool after_return_ = false;
};

bool holds_sequences(Format format) {
  return format == Format::fastq || format == Format::fasta;
}

}  // namespace

void CommonHeader::describe(Source& source) {
  HeaderDigest digest(!source.options().record_size);
  const auto on_header = [&](std::string_view piece) {
    digest.add(piece);
    if (!is_set()) bytes_.append(piece);
  };
  source.describe(on_header, !is_set());
  if (source.is_empty()) {
    // A mark with nothing after it still starts the output.
    marked_ |= !is_set() && source.has_byte_order_mark();
    return;
  }
  if (!is_set()) {
    first_ = &source;
    digest_ = digest.value();
    marked_ |= source.has_byte_order_mark();
    return;
  }
  const Layout& ours = first_->layout();
  const Layout& theirs = source.layout();
  if (ours.format != theirs.format &&
      (holds_sequences(ours.format) || holds_sequences(theirs.format))) {
    throw InputError(fmt::format("{} is {}, but {} is {}; sample them apart, or give --format",
                                 source.name(), name_of(theirs.format), first_->name(),
                                 name_of(ours.format)));
  }
  if (digest.value() != digest_) {
    throw InputError(fmt::format(
        "{}: its header differs from that of {}; make them equal, or give --no-header if there is "
        "none",
        source.name(), first_->name()));
  }
}

std::vector<std::string> CommonHeader::column_names() const {
  const std::optional<uint64_t> offset = is_set() ? first_->layout().names_offset : std::nullopt;
  if (!offset || bytes_.size() - *offset > kMiB) return {};
  std::string row(bytes_.size() - *offset, '\0');
  bytes_.read_at(*offset, row);
  return split_rows(row, first_->layout(), 1).front().cells;
}

void CommonHeader::replay(const ByteConsumer& consume) const {
  if (marked_) consume(kByteOrderMark);
  bytes_.replay(0, bytes_.size(), consume);
}

}  // namespace ladle
