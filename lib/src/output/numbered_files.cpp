#include "output/numbered_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <set>

#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "output/record_writer.hpp"
#include "storage/store.hpp"

namespace ladle {

namespace {

/// Returns nothing if the names may not be listed, since a reader could not see them either.
std::set<std::string> names_with_prefix(const std::string& prefix, Context& context) {
  const auto list = store_of(prefix).names_with_prefix;
  try {
    const std::vector<std::string> names =
        list != nullptr ? list(prefix, context) : std::vector<std::string>();
    return {names.begin(), names.end()};
  } catch (const IoError& error) {
    if (error.code() != std::errc::permission_denied) throw;
    return {};
  }
}

}  // namespace

std::optional<NumberedFiles> NumberedFiles::of_folds(const std::vector<Output>& outputs) {
  std::vector<std::string> names;
  std::ranges::transform(outputs, std::back_inserter(names), path_of);
  if (names.size() < 2) return std::nullopt;
  const auto number_at = std::ranges::mismatch(names[0], names[1]).in1 - names[0].begin();
  NumberedFiles folds{
      std::string(names[0]).replace(static_cast<size_t>(number_at), 1, kNumberMark)};
  for (size_t i = 0; i < names.size(); ++i) {
    if (names[i] != folds.name_of(i + 1)) return std::nullopt;
  }
  return folds;
}

std::string NumberedFiles::name_of(uint64_t number) const {
  return std::string(pattern).replace(pattern.rfind(kNumberMark), kNumberMark.size(),
                                      fmt::format("{:0{}}", skipped + number, digits));
}

void NumberedFiles::check_none_after(uint64_t count, Context& context, uint64_t last) const {
  const size_t mark = pattern.rfind(kNumberMark);
  const Store& store = store_of(pattern);
  const std::set<std::string> listed = names_with_prefix(pattern.substr(0, mark), context);
  const auto exists = [&](const std::string& name) {
    std::error_code unknown;
    return store.is_local() ? std::filesystem::exists(name, unknown) : listed.contains(name);
  };
  NumberedFiles other_width = *this;
  if (digits >= kShardDigits)
    other_width.digits = digits == kShardDigits ? kPartDigits : kShardDigits;

  std::map<uint64_t, std::string> later;
  for (const std::string& name : listed) {
    // The pattern may have digits after "{}", so any prefix of the digits could be the number.
    for (size_t stop = mark + std::min(digits, other_width.digits); stop <= name.size(); ++stop) {
      uint64_t number = 0;
      if (std::from_chars(&name[mark], &name[stop], number).ptr != &name[stop]) break;
      const std::string own = name_of(number);
      const std::string other = other_width.name_of(number);
      if (number > count && number <= last && exists(own)) later[number] = own;
      if (number > 0 && other != own && exists(other)) later[number] = other;
    }
  }
  if (later.empty()) return;
  const bool are_several = later.size() > 1;
  throw InputError(fmt::format(
      "{}{} would pass for part of this output, which has only {}; remove {}, write elsewhere, or "
      "give --allow stale-outputs",
      printable(later.begin()->second),
      are_several ? " to " + printable(later.rbegin()->second) : "", counted(count, "file"),
      are_several ? "those older files" : "that older file"));
}

}  // namespace ladle
