#include "formats/joint_column.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace ladle {
namespace {

using OpenColumns = std::vector<std::unique_ptr<Column>>;

OpenColumns clones_of(const OpenColumns& columns) {
  OpenColumns clones;
  for (const auto& column : columns) clones.push_back(column->clone());
  return clones;
}

bool can_read(const OpenColumns& columns, std::string_view record, const Layout& layout) {
  try {
    for (const auto& column : columns) column->value(record, layout);
    return true;
  } catch (const BadRecord&) {
    return false;
  }
}

/// The columns that one name refers to.
struct Meaning {
  std::string name;
  OpenColumns columns;
  /// The columns that the name refers to if it is split at its commas. This is set only if no
  /// header lists the names. The first record then decides between the two readings.
  OpenColumns if_parted = {};
};

class JointColumn final : public Column {
 public:
  JointColumn(std::vector<Meaning> meanings, NameMeanings& settled)
      : unsettled_(std::move(meanings)), settled_(&settled) {}
  explicit JointColumn(OpenColumns columns) : columns_(std::move(columns)) {}

  std::unique_ptr<Column> clone() const override {
    if (columns_.size() == 1) return columns_.front()->clone();
    return std::make_unique<JointColumn>(clones_of(columns_));
  }

  std::string_view value(std::string_view record, const Layout& layout) override {
    if (columns_.empty()) settle(record, layout);
    joined_.clear();
    is_missing_ = true;
    for (const auto& column : columns_) {
      const std::string_view part = column->plain_value(record, layout);
      is_missing_ = is_missing_ && column->is_missing(part);
      if (columns_.size() == 1) return part;
      append_joint_value(part, joined_);
    }
    joined_.pop_back();
    return joined_;
  }

  std::string_view plain_value(std::string_view record, const Layout& layout) override {
    return value(record, layout);
  }

  bool is_missing(std::string_view /*value*/) const override { return is_missing_; }

  void list_leaves(std::vector<size_t>& leaves) const override {
    for (const auto& column : columns_) column->list_leaves(leaves);
    for (const Meaning& meaning : unsettled_) {
      for (const auto& column : meaning.columns) column->list_leaves(leaves);
    }
  }

 private:
  /// Decides from `record` what each name refers to. A bad record throws, and decides nothing.
  void settle(std::string_view record, const Layout& layout) {
    std::vector<OpenColumns*> meant;
    std::vector<std::string> lists;
    for (auto& [name, columns, if_parted] : unsettled_) {
      const std::optional<NameMeanings::Path> known = settled_->find(name);
      const bool is_parted =
          !if_parted.empty() && (known ? known->empty() : !can_read(columns, record, layout));
      if (is_parted) lists.push_back(name);
      meant.push_back(is_parted ? &if_parted : &columns);
      for (const auto& column : *meant.back()) column->value(record, layout);
    }
    for (OpenColumns* columns : meant) std::ranges::move(*columns, std::back_inserter(columns_));
    for (const std::string& name : lists) settled_->settle(name, {});
    unsettled_.clear();
  }

  std::vector<Meaning> unsettled_;
  NameMeanings* settled_ = nullptr;
  OpenColumns columns_;
  std::string joined_;
  bool is_missing_ = false;
};

OpenColumns columns_between_commas(const std::string& name, const ColumnFactory& open) {
  OpenColumns columns;
  for (const std::string& part : split_at(',', name)) {
    columns.push_back(open(part));
  }
  return columns;
}

Meaning meaning_of(const std::string& name, const ColumnFactory& open, bool has_names) {
  const bool has_comma = name.find(',') != std::string::npos;
  Meaning meaning{name};
  try {
    meaning.columns.push_back(open(name));
  } catch (const InputError&) {
    if (!has_comma) throw;
    return {name, columns_between_commas(name, open)};
  }
  if (has_comma && !has_names) {
    meaning.if_parted = columns_between_commas(name, open);
  }
  return meaning;
}

}  // namespace

std::unique_ptr<Column> make_joint_column(std::span<const std::string> names,
                                          const ColumnFactory& open, bool has_names,
                                          NameMeanings& settled) {
  std::vector<Meaning> meanings;
  for (const std::string& name : names) meanings.push_back(meaning_of(name, open, has_names));
  Meaning& first = meanings.front();
  if (meanings.size() == 1 && first.columns.size() == 1 && first.if_parted.empty()) {
    return std::move(first.columns.front());
  }
  return std::make_unique<JointColumn>(std::move(meanings), settled);
}

void append_joint_value(std::string_view value, std::string& joined) {
  if (std::ranges::none_of(value, [](char byte) { return byte == ',' || byte == '"'; })) {
    joined.append(value) += ',';
    return;
  }
  joined += '"';
  for (const char byte : value) joined.append(byte == '"' ? 2 : 1, byte);
  joined += "\",";
}

}  // namespace ladle
