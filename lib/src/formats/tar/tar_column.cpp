// The columns of a sample in a tar archive, named as in WebDataset.

#include "base/text.hpp"
#include "formats/tables/lenient_json.hpp"
#include "formats/tar/tar_member.hpp"

namespace ladle::tar {
namespace {

constexpr std::string_view kKeyColumn = "__key__";

class MemberColumn final : public Column {
 public:
  explicit MemberColumn(std::string name)
      : name_(std::move(name)), lower_name_(lower_case(name_)) {}

  std::unique_ptr<Column> clone() const override { return std::make_unique<MemberColumn>(name_); }

  std::string_view value(std::string_view record, const Layout& layout) override {
    const std::optional<std::string_view> found = find(record, layout);
    if (was_absent_) throw BadRecord(unknown_name_message("member or field", name_, names_));
    return found.value_or("");
  }

  std::optional<std::string_view> find(std::string_view record, const Layout& /*layout*/) override {
    names_ = {std::string(kKeyColumn)};
    was_absent_ = false;
    while (!record.empty()) {
      const Member member = Member::at_start_of(record);
      if (member.kind != Member::Kind::file) break;
      if (name_ == kKeyColumn) return key_ = member.key();
      const std::string_view content = record.substr(member.header_bytes, member.content_bytes);
      record.remove_prefix(std::min<uint64_t>(member.size(), record.size()));
      if (member.suffix().empty()) continue;

      const std::string& suffix = names_.emplace_back(lower_case(member.suffix()));
      if (suffix == lower_name_) return trimmed(content);
      if (!suffix.ends_with("json") || !lower_name_.starts_with(suffix + '.')) continue;
      const std::vector<std::string> path = split_at('.', name_.substr(suffix.size() + 1));
      if (const std::optional<std::string_view> source = json_.look_up(content, path))
        return source == "null" ? std::nullopt : std::optional(json_.text_of(*source));
    }
    was_absent_ = true;
    return std::nullopt;
  }

  bool was_absent() const override { return was_absent_; }

 private:
  std::string name_;
  std::string lower_name_;
  /// What the last record has, as far as it was read.
  std::vector<std::string> names_;
  std::string key_;
  LenientJson json_;
  bool was_absent_ = false;
};

}  // namespace

std::unique_ptr<Column> make_column(const std::string& name, const ColumnSource& /*source*/) {
  return std::make_unique<MemberColumn>(name);
}

}  // namespace ladle::tar
