#include "scan/group_spellings.hpp"

#include <fmt/core.h>
#include <utf8proc.h>

#include <cstdlib>
#include <memory>
#include <set>

#include "base/text.hpp"
#include "formats/column.hpp"
#include "formats/numbers.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

/// Returns `value` without a final period, case-folded and in the Unicode form NFKC, which also
/// folds full-width letters. If `value` is not UTF-8, only its ASCII letters are folded.
std::string folded_spelling(std::string value) {
  if (value.size() > 1 && value.ends_with('.')) value.pop_back();
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t size = utf8proc_map(
      reinterpret_cast<const utf8proc_uint8_t*>(value.data()), std::ssize(value), &mapped,
      static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT |
                                     UTF8PROC_CASEFOLD));
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(mapped, &std::free);
  return size < 0 ? lower_case(value) : std::string(mapped, mapped + size);
}

/// Folds what people confuse in a condition: also 09 and 9, and true and 1.
std::string likely_meaning(const std::string& value) {
  std::string folded = folded_spelling(value);
  if (is_among(folded, "false true")) return folded == "true" ? "1" : "0";
  if (folded.empty() || folded.find_first_not_of("0123456789") != std::string::npos) return folded;
  return folded.substr(std::min(folded.find_first_not_of('0'), folded.size() - 1));
}

}  // namespace

void GroupSpellings::Feeder::add_unseen(uint64_t hash, std::string_view value) {
  constexpr size_t kLongestWord = 1024;
  size_t slot = hash % seen_.size();
  for (; seen_[slot] != 0; slot = (slot + 1) % seen_.size()) {
    if (seen_[slot] == hash) return;
  }
  seen_[slot] = hash;
  ++passed_on_;
  const Lock lock(spellings_.mutex_);
  if (spellings_.values_.size() > kFewGroups) return;
  spellings_.values_.emplace(hash, value.size() <= kLongestWord ? value : "");
}

void GroupSpellings::merge(const Values& more, Values& values) {
  for (const auto& value : more) {
    if (values.size() <= kFewGroups) values.insert(value);
  }
}

GroupSpellings::Values GroupSpellings::values() const {
  const Lock lock(mutex_);
  return values_;
}

void GroupSpellings::add(const Values& more) {
  const Lock lock(mutex_);
  merge(more, values_);
}

bool GroupSpellings::are_mostly_numbers() const {
  const Lock lock(mutex_);
  const auto numbers = std::ranges::count_if(values_, [](const auto& entry) {
    return read_number(entry.second, DecimalMark::point).has_value();
  });
  return 2 * numbers > std::ssize(values_);
}

std::optional<std::string> GroupSpellings::twin_of(const std::vector<std::string>& listed) const {
  const Lock lock(mutex_);
  if (values_.size() > kFewGroups) return std::nullopt;
  std::set<std::string> folded;
  for (const std::string& value : listed) folded.insert(likely_meaning(value));
  for (const auto& [hash, value] : values_) {
    const auto equals = [&own = value](const std::string& other) {
      return plain_spelling(other, {}) == own;
    };
    if (folded.contains(likely_meaning(value)) && std::ranges::none_of(listed, equals))
      return value;
  }
  return std::nullopt;
}

void GroupSpellings::refuse_twins(const std::string& input) const {
  const Lock lock(mutex_);
  if (values_.size() > kFewGroups) return;
  std::set<std::string> in_order;
  for (const auto& [hash, value] : values_) in_order.insert(value);
  std::map<std::string, std::string_view> by_folded;
  for (const std::string& value : in_order) {
    const auto [twin, is_new] = by_folded.emplace(folded_spelling(value), value);
    if (is_new) continue;
    throw InputError(
        fmt::format("{}: the groups {} and {} differ only in letter case, Unicode form or a final "
                    "period; spell them alike, or give --verbatim if they are two groups",
                    input, quote(twin->second), quote(value)));
  }
}

}  // namespace ladle
