#include "formats/sequences/read_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "formats/stretch_scan.hpp"

namespace ladle {
namespace {

constexpr std::string_view kAfterName = " \t\r\n";

/// The last character of a name such as r/1, r.2, r_3 or r_R1; else 0.
char mate_number(std::string_view name) {
  const bool has_one =
      name.size() > 2 && name.back() >= '1' && name.back() <= '4' &&
      std::string_view("/._R").find(name[name.size() - 2]) != std::string_view::npos;
  return has_one ? name.back() : '\0';
}

/// The mate numbers by which two names differ, zeros if they are equal, or nothing if they differ
/// in more than that.
std::optional<std::pair<char, char>> difference_of(std::string_view ours, std::string_view theirs) {
  if (ours == theirs) return std::pair('\0', '\0');
  const std::pair numbers(mate_number(ours), mate_number(theirs));
  ours.remove_suffix(numbers.first != 0 ? 2 : 0);
  theirs.remove_suffix(numbers.second != 0 ? 2 : 0);
  return ours == theirs ? std::optional(numbers) : std::nullopt;
}

class PairAudit final : public RecordAudit {
 public:
  explicit PairAudit(const AuditSetting& setting)
      : reads_({.format = &kFastq, .terminator = setting.layout.terminator}), next_(setting.next) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    if (started_ > 0) names_.at(started_ - 1).add(fragment);
    reads_.feed(fragment, [&](size_t start) { names_.at(started_++).add(fragment.substr(start)); });
    if (last) end_pair(position);
    next_->write(position, fragment, last);
  }

  void flush() override { next_->flush(); }

 private:
  void end_pair(uint64_t position) {
    if (!check_.agree(names_[0].text(), names_[1].text())) {
      throw InputError(fmt::format(
          "the mates are out of step: the names in pair {} are {} and {}; pair them up again first",
          with_commas(position + 1), quote(names_[0].text()), quote(names_[1].text())));
    }
    for (ReadName& name : names_) name.clear();
    started_ = 0;
  }

  StretchScan reads_;
  RecordSink* next_;
  std::array<ReadName, 2> names_;
  size_t started_ = 0;
  MateCheck check_;
};

std::string_view name_of(std::string_view read) {
  return read.substr(0, read.find_first_of(kAfterName));
}

}  // namespace

void ReadName::add(std::string_view fragment) {
  if (is_complete_) return;
  const std::string_view part = name_of(fragment.substr(0, kLongest - text_.size()));
  text_ += part;
  is_complete_ = part.size() < fragment.size();
}

void ReadName::clear() {
  text_.clear();
  is_complete_ = false;
}

bool MateCheck::agree(std::string_view first, std::string_view second) {
  const auto numbers = difference_of(first, second);
  if (!usual_numbers_) usual_numbers_ = numbers;
  return numbers && numbers == usual_numbers_;
}

std::unique_ptr<RecordAudit> make_pair_audit(const AuditSetting& setting) {
  return setting.layout.interleaved ? std::make_unique<PairAudit>(setting) : nullptr;
}

bool has_interleaved_mates(const char* data, size_t from, size_t to, Marks marks) {
  const auto read_at = [&](size_t start) { return std::string_view(data + start, to - start); };
  const auto next_after = [&](size_t start) { return find_bit(marks.starts, start + 1, to); };
  for (size_t first = find_bit(marks.starts, from, to), second = 0; first < to; first = second) {
    second = next_after(first);
    if (!may_be_mates(read_at(first), read_at(second))) continue;
    // One pair could be reads that are numbered 1 and 2, or reads that all have one name.
    const size_t third = next_after(second);
    const size_t fourth = next_after(third);
    const std::array names = {name_of(read_at(first)), name_of(read_at(second)),
                              name_of(read_at(third)), name_of(read_at(fourth))};
    if (fourth + names[3].size() == to) return false;  // The last name is cut off, or missing.
    MateCheck check;
    if (names[0] != names[2] && check.agree(names[0], names[1]) && check.agree(names[2], names[3]))
      return true;
  }
  return false;
}

}  // namespace ladle
