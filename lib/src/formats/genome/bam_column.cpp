#include <utility>

#include "formats/genome/bam.hpp"

namespace ladle::bam {
namespace {

/// In the order of SAM's columns.
enum class Field { qname, flag, rname, pos, mapq, cigar, rnext, pnext, tlen, seq, qual };

/// The names of the references. They are concatenated in one string to save memory, since a draft
/// genome can have a million references.
class References {
 public:
  explicit References(PeekStream header) {
    header.skip(read_text_size(header));
    for (uint32_t left = read_number(header); left > 0; --left) {
      pass_bytes(header, read_number(header),
                 [&](std::string_view fragment) { names_ += fragment; });
      if (names_.size() > ends_.back() && names_.ends_with('\0')) names_.pop_back();
      ends_.push_back(names_.size());
      read_number(header);  // Skips the reference's length.
    }
  }

  std::string_view name_of(std::int32_t reference) const {
    if (reference == -1) return "*";
    const auto index = static_cast<uint32_t>(reference);
    if (index >= ends_.size() - 1) throw BadRecord("its reference is not in the header");
    return std::string_view(names_).substr(ends_[index], ends_[index + 1] - ends_[index]);
  }

 private:
  std::string names_;
  std::vector<size_t> ends_ = {0};
};

struct Alignment {
  explicit Alignment(std::string_view record) : fixed(value_at_start<FixedFields>(record)) {
    const auto take = [&](size_t size) {
      if (size > record.size()) throw BadRecord("its fields extend past the end of the record");
      return std::exchange(record, record.substr(size)).substr(0, size);
    };
    take(sizeof fixed);
    name = take(fixed.name_bytes);
    name = name.substr(0, name.find('\0'));
    cigar = take(sizeof(uint32_t) * fixed.cigar_operations);
    packed_bases = take(divide_up(fixed.bases, 2));
    qualities = take(fixed.bases);
  }

  FixedFields fixed;
  std::string_view name;
  std::string_view cigar;
  std::string_view packed_bases;
  std::string_view qualities;
};

std::string cigar_text(std::string_view cigar) {
  std::string text;
  for (; !cigar.empty(); cigar.remove_prefix(sizeof(uint32_t))) {
    const auto operation = value_at_start<uint32_t>(cigar);
    text += std::to_string(operation >> 4) + "MIDNSHP=XB??????"[operation & 15];
  }
  return text;
}

std::string bases_text(const Alignment& alignment) {
  std::string text(alignment.fixed.bases, '\0');
  for (size_t i = 0; i < text.size(); ++i) {
    const auto two_bases = static_cast<uint8_t>(alignment.packed_bases[i / 2]);
    text[i] = "=ACMGRSVTWYHKDBN"[i % 2 == 0 ? two_bases >> 4 : two_bases & 15];
  }
  return text;
}

std::string qualities_text(std::string_view qualities) {
  std::string text(qualities.starts_with('\xFF') ? "" : qualities);
  for (char& quality : text) quality = static_cast<char>(quality + '!');
  return text;
}

class AlignmentColumn final : public Column {
 public:
  /// `references` is null unless the field needs them.
  AlignmentColumn(Field field, std::shared_ptr<const References> references)
      : field_(field), references_(std::move(references)) {}

  std::unique_ptr<Column> clone() const override {
    return std::make_unique<AlignmentColumn>(field_, references_);
  }

  std::string_view value(std::string_view record, const Layout& /*layout*/) override {
    const Alignment alignment(record);
    const FixedFields& fixed = alignment.fixed;
    switch (field_) {
      case Field::qname:
        return alignment.name;
      case Field::flag:
        return number(fixed.flags);
      case Field::rname:
        return references_->name_of(fixed.reference);
      case Field::pos:
        return number(std::int64_t{fixed.position} + 1);
      case Field::mapq:
        return number(fixed.mapping_quality);
      case Field::cigar:
        return or_star(cigar_text(alignment.cigar));
      case Field::rnext:
        if (fixed.mate_reference == fixed.reference && fixed.reference != -1) return "=";
        return references_->name_of(fixed.mate_reference);
      case Field::pnext:
        return number(std::int64_t{fixed.mate_position} + 1);
      case Field::tlen:
        return number(fixed.template_length);
      case Field::seq:
        return or_star(bases_text(alignment));
      case Field::qual:
        break;
    }
    return or_star(qualities_text(alignment.qualities));
  }

 private:
  std::string_view number(std::int64_t value) { return text_ = std::to_string(value); }
  std::string_view or_star(std::string text) {
    return text_ = text.empty() ? "*" : std::move(text);
  }

  Field field_;
  std::shared_ptr<const References> references_;
  std::string text_;
};

}  // namespace

std::unique_ptr<Column> make_column(const std::string& name, const ColumnSource& source) {
  const auto field = static_cast<Field>(column_index(name, source.names));
  const bool names_references = field == Field::rname || field == Field::rnext;
  return std::make_unique<AlignmentColumn>(
      field, names_references ? std::make_shared<References>(source.open_header()) : nullptr);
}

}  // namespace ladle::bam
