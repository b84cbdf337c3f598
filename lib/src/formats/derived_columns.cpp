#include "formats/derived_columns.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/partitions.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

class RecordColumn final : public Column {
 public:
  explicit RecordColumn(const Layout& layout) : layout_(layout) {
    if (layout.format->make_printer != nullptr)
      print_ = layout.format->make_printer(layout, /*has_added_columns=*/false);
  }

  std::string_view value(std::string_view record, const Layout& layout) override {
    if (!print_)
      return layout.has_fixed_size() || layout.format->is_binary ? record : layout.text_of(record);
    printed_.clear();
    print_(record, printed_);
    return trimmed(printed_);
  }

  std::unique_ptr<Column> clone() const override { return std::make_unique<RecordColumn>(layout_); }

  void list_leaves(std::vector<size_t>& leaves) const override {
    if (layout_.schema) layout_.schema->list_written_leaves(leaves);
  }

 private:
  const Layout& layout_;
  RecordPrinter print_;
  std::string printed_;
};

class FileColumn final : public Column {
 public:
  std::string_view value(std::string_view /*record*/, const Layout& layout) override {
    return layout.origin->name;
  }
  std::unique_ptr<Column> clone() const override { return std::make_unique<FileColumn>(); }
};

/// A column that is looked up again whenever a record comes from another input.
class PerInputColumn : public Column {
 public:
  std::string_view value(std::string_view record, const Layout& layout) override {
    return find(record, layout).value_or("");
  }

 protected:
  bool is_new_input(const Layout& layout) {
    return std::exchange(origin_, layout.origin.get()) != layout.origin.get();
  }

 private:
  const Origin* origin_ = nullptr;
};

class FolderColumn final : public PerInputColumn {
 public:
  explicit FolderColumn(std::string key) : key_(std::move(key)) {}

  std::optional<std::string_view> find(std::string_view /*record*/, const Layout& layout) override {
    if (is_new_input(layout)) {
      const std::vector<Partition> partitions = partitions_of(layout.origin->location);
      const auto found = std::ranges::find(partitions, key_, &Partition::key);
      value_ = found != partitions.end() ? found->value : std::nullopt;
    }
    return value_;
  }

  std::unique_ptr<Column> clone() const override { return std::make_unique<FolderColumn>(key_); }

 private:
  std::string key_;
  std::optional<std::string> value_;
};

class UnionColumn final : public PerInputColumn {
 public:
  explicit UnionColumn(std::string name) : name_(std::move(name)) {}

  std::optional<std::string_view> find(std::string_view record, const Layout& layout) override {
    if (is_new_input(layout)) {
      const std::vector<std::string>& names = layout.origin->column_names;
      own_ = find_name(names, name_) ? layout.format->make_column(name_, {names, {}}) : nullptr;
    }
    return own_ ? own_->find(record, layout) : std::nullopt;
  }

  DecimalMark decimal_mark(const Layout& layout) const override {
    const std::vector<std::string>& names = layout.origin->column_names;
    if (!find_name(names, name_)) return Column::decimal_mark(layout);
    return layout.format->make_column(name_, {names, {}})->decimal_mark(layout);
  }

  std::unique_ptr<Column> clone() const override { return std::make_unique<UnionColumn>(name_); }

 private:
  std::string name_;
  std::unique_ptr<Column> own_;
};

/// A column that is computed from one other column.
class ComputedColumn : public Column {
 public:
  explicit ComputedColumn(std::unique_ptr<Column> source) : source_(std::move(source)) {}

  void list_leaves(std::vector<size_t>& leaves) const override { source_->list_leaves(leaves); }

 protected:
  std::unique_ptr<Column> source_;
};

class ExtractedColumn final : public ComputedColumn {
 public:
  ExtractedColumn(Pattern pattern, size_t group, std::unique_ptr<Column> record)
      : ComputedColumn(std::move(record)), pattern_(std::move(pattern)), groups_(group + 1) {}

  std::string_view value(std::string_view record, const Layout& layout) override {
    const std::string_view text = source_->value(record, layout);
    if (!pattern_->Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED,
                         groups_.data(), static_cast<int>(groups_.size()))) {
      throw BadRecord("--extract finds no match in " + quote(text));
    }
    return {groups_.back().data(), groups_.back().size()};
  }

  std::unique_ptr<Column> clone() const override {
    return std::make_unique<ExtractedColumn>(pattern_, groups_.size() - 1, source_->clone());
  }

 private:
  Pattern pattern_;
  std::vector<re2::StringPiece> groups_;
};

class FallbackColumn final : public ComputedColumn {
 public:
  FallbackColumn(std::unique_ptr<Column> stored, std::unique_ptr<Column> fallback)
      : ComputedColumn(std::move(stored)), fallback_(std::move(fallback)) {}

  std::string_view value(std::string_view record, const Layout& layout) override {
    const std::optional<std::string_view> text = find_stored(record, layout);
    return is_stored_ ? text.value_or("null") : fallback_->value(record, layout);
  }

  std::optional<std::string_view> find(std::string_view record, const Layout& layout) override {
    const std::optional<std::string_view> text = find_stored(record, layout);
    return is_stored_ ? text : fallback_->find(record, layout);
  }

  std::unique_ptr<Column> clone() const override {
    return with_fallback(source_->clone(), fallback_->clone());
  }

 private:
  std::optional<std::string_view> find_stored(std::string_view record, const Layout& layout) {
    // A log may have lines of plain text among its JSON objects.
    is_stored_ = trimmed(record).starts_with('{');
    const auto text = is_stored_ ? source_->find(record, layout) : std::nullopt;
    is_stored_ = is_stored_ && !source_->was_absent();
    return text;
  }

  std::unique_ptr<Column> fallback_;
  bool is_stored_ = false;
};

class WordCount final : public ComputedColumn {
 public:
  WordCount(std::unique_ptr<Column> text, std::string name)
      : ComputedColumn(std::move(text)), name_(std::move(name)) {}

  std::string_view value(std::string_view record, const Layout& layout) override {
    const std::string_view text = source_->find(record, layout).value_or("");
    if (source_->was_absent())
      throw BadRecord("there is no field " + quote(name_) + " to count the words of");
    const auto is_space = [](char byte) {
      return byte == ' ' || static_cast<uint8_t>(byte - '\t') <= '\r' - '\t';
    };
    size_t words = text.empty() || is_space(text.front()) ? 0 : 1;
    for (size_t at = 1; at < text.size(); ++at) {
      words += size_t{is_space(text[at - 1])} & size_t{!is_space(text[at])};
    }
    return count_ = std::to_string(words);
  }

  std::unique_ptr<Column> clone() const override {
    return make_word_count(source_->clone(), name_);
  }

 private:
  std::string name_;
  std::string count_;
};

class BinnedColumn final : public ComputedColumn {
 public:
  BinnedColumn(std::unique_ptr<Column> number, std::string name, std::span<const ValueBin> bins)
      : ComputedColumn(std::move(number)),
        name_(std::move(name)),
        bins_(bins),
        labels_(bins.size()) {}

  std::string_view value(std::string_view record, const Layout& layout) override {
    const std::optional<double> number = parse_optional_number(
        source_->find(record, layout).value_or(""), source_->decimal_mark(layout), name_);
    const auto bin = std::ranges::lower_bound(bins_, number.value_or(0), {}, &ValueBin::highest);
    if (!number || bin == bins_.end()) return "";
    std::string& label = labels_[static_cast<size_t>(bin - bins_.begin())];
    if (label.empty()) label = fmt::format("{}..{}", bin->lowest, bin->highest);
    return label;
  }

  std::string_view plain_value(std::string_view record, const Layout& layout) override {
    return value(record, layout);
  }

  std::unique_ptr<Column> clone() const override {
    return make_binned_column(source_->clone(), name_, bins_);
  }

 private:
  std::string name_;
  std::span<const ValueBin> bins_;
  std::vector<std::string> labels_;
};

}  // namespace

Pattern compile_pattern(const std::string& text, std::string_view option) {
  auto pattern = std::make_shared<const RE2>(text, RE2::Quiet);
  if (pattern->ok()) return pattern;
  const std::string_view typed = std::string_view(text).substr(text.starts_with("(?m)") ? 4 : 0);
  throw UsageError(fmt::format(
      "{}: {} is no RE2 pattern: {}{}", option, quote(typed), printable(pattern->error()),
      pattern->error_arg() == "(?<" ? "; name a group like (?P<hour>..)" : ""));
}

bool has_match(const Pattern& pattern, std::string_view text) {
  return RE2::PartialMatch({text.data(), text.size()}, *pattern);
}

std::unique_ptr<Column> make_record_column(const Layout& layout) {
  return std::make_unique<RecordColumn>(layout);
}

std::unique_ptr<Column> make_file_column() {
  return std::make_unique<FileColumn>();
}

std::unique_ptr<Column> make_folder_column(std::string key) {
  return std::make_unique<FolderColumn>(std::move(key));
}

std::unique_ptr<Column> make_extracted_column(const Pattern& pattern, const std::string& name,
                                              std::unique_ptr<Column> record) {
  const auto group = pattern->NamedCapturingGroups().find(name);
  if (group == pattern->NamedCapturingGroups().end()) return nullptr;
  return std::make_unique<ExtractedColumn>(pattern, static_cast<size_t>(group->second),
                                           std::move(record));
}

std::unique_ptr<Column> make_union_column(std::string name) {
  return std::make_unique<UnionColumn>(std::move(name));
}

std::unique_ptr<Column> with_fallback(std::unique_ptr<Column> stored,
                                      std::unique_ptr<Column> fallback) {
  return std::make_unique<FallbackColumn>(std::move(stored), std::move(fallback));
}

std::unique_ptr<Column> make_word_count(std::unique_ptr<Column> text, std::string name) {
  return std::make_unique<WordCount>(std::move(text), std::move(name));
}

std::unique_ptr<Column> make_binned_column(std::unique_ptr<Column> number, std::string name,
                                           std::span<const ValueBin> bins) {
  return std::make_unique<BinnedColumn>(std::move(number), std::move(name), bins);
}

}  // namespace ladle
