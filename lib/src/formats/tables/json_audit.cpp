#include <fmt/core.h>

#include <utility>

#include "base/text.hpp"
#include "formats/tables/json_outline.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// Makes a note of the first line that is not one whole JSON value.
class JsonAudit final : public RecordAudit {
 public:
  explicit JsonAudit(const AuditSetting& setting)
      : terminator_(setting.layout.terminator), context_(setting.context), next_(setting.next) {}

  void look_at_head(std::string_view data) override {
    uint64_t position = 0;
    for (size_t end = 0; (end = data.find(terminator_)) != std::string_view::npos;) {
      const std::string_view line = data.substr(0, end);
      if (line.find_first_not_of("\r\n") != std::string_view::npos) write(position++, line, true);
      data.remove_prefix(end + 1);
    }
  }

  void write(uint64_t position, std::string_view fragment, bool last) override {
    if (next_ != nullptr) next_->write(position, fragment, last);
    if (has_noted_) return;
    outline_.feed(fragment);
    if (!last || std::exchange(outline_, {}).is_whole()) return;
    has_noted_ = true;
    context_.note_once("doubtful row",
                       fmt::format("row {} is not JSON, but counts as a record; remove it, or give "
                                   "--header-lines or -f lines",
                                   with_commas(position + 1)));
  }

  void flush() override { next_->flush(); }

 private:
  char terminator_;
  Context& context_;
  RecordSink* next_;
  JsonOutline outline_;
  bool has_noted_ = false;
};

}  // namespace

std::unique_ptr<RecordAudit> make_json_audit(const AuditSetting& setting) {
  return setting.context.takes_notes() ? std::make_unique<JsonAudit>(setting) : nullptr;
}

}  // namespace ladle
