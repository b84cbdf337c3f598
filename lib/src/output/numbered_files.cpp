#include "output/numbered_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <set>

#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "output/record_writer.hpp"

namespace ladle {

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
                                      fmt::format("{:0{}}", number, digits));
}

void NumberedFiles::check_none_after(uint64_t count, uint64_t last) const {
  const size_t mark = pattern.rfind(kNumberMark);
  const size_t folder_size = pattern.rfind('/', mark) + 1;
  const size_t number_at = mark - folder_size;
  std::set<uint64_t> later;
  // Errors are ignored, because a reader cannot see the files of an unlistable folder either.
  std::error_code error;
  for (std::filesystem::directory_iterator entry(pattern.substr(0, folder_size) + ".", error), end;
       !error && entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    // The pattern may have digits after "{}", so any prefix of the digits could be the number.
    for (size_t stop = number_at + digits; stop <= name.size(); ++stop) {
      uint64_t number = 0;
      if (std::from_chars(&name[number_at], &name[stop], number).ptr != &name[stop]) break;
      std::error_code unknown;
      if (number > count && number <= last && std::filesystem::exists(name_of(number), unknown)) {
        later.insert(number);
      }
    }
  }
  if (later.empty()) return;
  const bool are_several = later.size() > 1;
  throw InputError(fmt::format(
      "{}{} would pass for part of this output, which has only {}; remove {}, write elsewhere, or "
      "give --allow stale-outputs",
      printable(name_of(*later.begin())),
      are_several ? " to " + printable(name_of(*later.rbegin())) : "", counted(count, "file"),
      are_several ? "those older files" : "that older file"));
}

}  // namespace ladle
