#include "formats/sequences/read_names.hpp"

#include <fmt/core.h>

#include <xxhash.h>
#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "formats/stretch_scan.hpp"

namespace ladle {
namespace {

constexpr std::string_view kAfterName = " \t\r\n";

/// Returns the mate number that ends a name such as r/1, r.2, r_3 or r_R1, as a character. Returns
/// 0 for any other name.
char mate_number(std::string_view name) {
  const bool has_one =
      name.size() > 2 && name.back() >= '1' && name.back() <= '4' &&
      std::string_view("/._R").find(name[name.size() - 2]) != std::string_view::npos;
  return has_one ? name.back() : '\0';
}

/// Returns the mate numbers of two names that differ only in those numbers. Returns two zeros if
/// the names are equal, and nullopt if they differ in any other way.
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

/// Whether the reads, taken two at a time, are pairs of mates. Returns false for reads that are
/// numbered 1, 2, 3, 4, that all have one name, or that are copies of each other.
bool are_pairs(std::span<const std::string_view> reads) {
  MateCheck check;
  for (size_t i = 0; i + 1 < reads.size(); i += 2) {
    const bool is_new = i == 0 || name_of(reads[i]) != name_of(reads[i - 2]);
    if (!is_new || reads[i] == reads[i + 1] ||
        !check.agree(name_of(reads[i]), name_of(reads[i + 1])))
      return false;
  }
  return true;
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

bool are_no_mates(std::string_view first, std::string_view second) {
  return name_of(second).size() < second.size() && !difference_of(name_of(first), name_of(second));
}

bool has_interleaved_mates(const char* data, size_t from, size_t to, Marks marks) {
  const auto next_after = [&](size_t start) { return find_bit(marks.starts, start + 1, to); };
  for (size_t first = find_bit(marks.starts, from, to), second = 0; first < to; first = second) {
    second = next_after(first);
    if (!may_be_mates({data + first, to - first}, {data + second, to - second})) continue;
    std::array<std::string_view, 6> reads;
    for (size_t start = first; std::string_view & read : reads) {
      const size_t end = next_after(start);
      read = {data + start, end - start};
      start = end;
    }
    // The last read may be cut off. If it is a copy of the read before it, the two then only seem
    // to differ.
    if (name_of(reads[5]).size() == reads[5].size()) return false;
    if (!reads[4].starts_with(reads[5]) && are_pairs(reads)) return true;
  }
  return false;
}

bool are_interleaved(std::span<const std::string_view> reads) {
  // A single pair could just be the reads numbered 1 and 2. So a mate number is trusted here only
  // in the usual form /1.
  if (reads.size() < 2 || (reads.size() < 4 && mate_number(name_of(reads[0])) != 0 &&
                           !name_of(reads[0]).ends_with("/1")))
    return false;
  return are_pairs(reads);
}

FirstReads first_reads_of(std::span<const std::string_view> reads) {
  if (reads.empty()) return {};
  reads = reads.first(std::min<size_t>(reads.size(), 2));
  // A number that changes from read to read is a serial number, not a mate number.
  const char number = mate_number(name_of(reads.front()));
  const bool is_numbered = number != 0 && number == mate_number(name_of(reads.back()));
  std::string names;
  for (const std::string_view read : reads)
    names += name_of(read).substr(0, name_of(read).size() - (is_numbered ? 2 : 0));
  const uint64_t side =
      is_numbered ? static_cast<uint64_t>(number) : XXH3_64bits(reads[0].data(), reads[0].size());
  return {XXH3_64bits(names.data(), names.size()), side};
}

}  // namespace ladle
