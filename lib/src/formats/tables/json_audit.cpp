#include <utility>

#include "formats/tables/doubt_audit.hpp"
#include "formats/tables/json_outline.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// Reports a line that is not exactly one complete JSON value.
class JsonJudge final : public RowJudge {
 public:
  explicit JsonJudge(char terminator) : terminator_(terminator) {}

  std::string doubt_about(std::string_view fragment, bool last) override {
    outline_.feed(fragment);
    if (!last || std::exchange(outline_, {}).is_whole()) return {};
    return "is not JSON; it is copied as it is";
  }

  std::vector<std::string_view> rows_of_head(std::string_view data) const override {
    std::vector<std::string_view> rows;
    for (size_t end = 0; (end = data.find(terminator_)) != std::string_view::npos;) {
      const std::string_view line = data.substr(0, end);
      if (line.find_first_not_of("\r\n") != std::string_view::npos) rows.push_back(line);
      data.remove_prefix(end + 1);
    }
    return rows;
  }

 private:
  char terminator_;
  JsonOutline outline_;
};

}  // namespace

std::unique_ptr<RecordAudit> make_json_audit(const AuditSetting& setting) {
  if (setting.layout.skip_bad) return nullptr;
  const char terminator = setting.layout.terminator;
  return make_doubt_audit(setting,
                          [terminator] { return std::make_unique<JsonJudge>(terminator); });
}

}  // namespace ladle
