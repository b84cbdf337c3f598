#include "readers/folder_rules.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <map>
#include <span>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "base/url.hpp"
#include "codecs/codec.hpp"
#include "index/index_location.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

/// Matches the components of a path against patterns. Each pattern matches one name, as in the
/// shell. The exception is "**", which matches any number of names.
bool names_match(std::span<const std::string> patterns, std::span<const std::string> names) {
  // can_reach[i] is true if the patterns so far can match the first i names.
  std::vector<bool> can_reach(names.size() + 1);
  can_reach.front() = true;
  for (const std::string& pattern : patterns) {
    std::vector<bool> next(names.size() + 1);
    next.front() = pattern == "**" && can_reach.front();
    for (size_t i = 0; i < names.size(); ++i) {
      next[i + 1] = pattern == "**"
                        ? next[i] || can_reach[i + 1]
                        : can_reach[i] && fnmatch(pattern.c_str(), names[i].c_str(), 0) == 0;
    }
    can_reach = std::move(next);
  }
  return can_reach.back();
}

bool matches_glob(std::string_view pattern, std::string_view path) {
  const std::vector<std::string> names = split_at('/', path);
  const bool has_folders = pattern.find('/') != std::string_view::npos;
  if (pattern.starts_with("./")) pattern.remove_prefix(2);
  return names_match(split_at('/', pattern), std::span(names).last(has_folders ? names.size() : 1));
}

/// Whether the file is a README, a licence, a list of checksums, or metadata that Hugging Face
/// saves beside a data set.
bool describes_data(const ListedFile& file) {
  const fs::path name = lower_case(fs::path(file.location).filename().native());
  const std::string stem = name.stem();
  const std::string suffix = name.extension();
  const bool is_document = suffix.empty() || is_among(suffix, ".md .txt .rst .html .pdf .cff");
  const std::string first_word = stem.substr(0, stem.find_first_of("-_."));
  // license_plates.txt may be data, unlike LICENSE-MIT.txt.
  const bool is_in_capitals =
      std::isupper(static_cast<uint8_t>(fs::path(file.location).filename().c_str()[1])) != 0;
  const bool may_go_on = suffix != ".txt" || is_in_capitals;
  return (is_document && (is_among(may_go_on ? first_word : stem, "readme license licence") ||
                          is_among(stem,
                                   "copying citation checksum checksums md5 md5sum md5sums "
                                   "md5checksums sha1sums sha256sum sha256sums sha512sums"))) ||
         is_among(suffix, ".md5 .md5sum .sha1 .sha256 .sha256sum .sha512 .crc") ||
         is_among(name.native(),
                  "dataset_info.json dataset_infos.json dataset_dict.json metadata.json");
}

/// Whether the file is one that Iceberg keeps in its `metadata` folder.
bool is_table_metadata(const ListedFile& file) {
  const fs::path path = file.path_in_folder();
  return path.parent_path().filename() == "metadata" &&
         is_among(path.extension().native(), ".json .avro .text .stats");
}

void refuse_compressed_copies(const std::vector<ListedFile>& files, const std::string& folder) {
  std::map<std::string_view, std::string_view> by_plain_name;
  for (const ListedFile& file : files) {
    const std::string_view path = file.path_in_folder();
    const size_t size = codec_of_suffix(path) != nullptr ? path.rfind('.') : path.size();
    const auto [other, is_new] = by_plain_name.emplace(path.substr(0, size), path);
    if (is_new) continue;
    throw InputError(fmt::format(
        "{}: it has both {} and {}, which may hold the same records; choose with --glob, as in "
        "--glob '*{}'",
        folder, quote(other->second), quote(path), printable(fs::path(path).extension().native())));
  }
}

/// Whether one of the runs of letters in `path` is among `words`.
bool has_word(std::string_view path, std::string_view words) {
  std::string letters = lower_case(path);
  std::ranges::replace_if(
      letters, [](char byte) { return byte < 'a' || byte > 'z'; }, ' ');
  return std::ranges::any_of(split_at(' ', letters), [&](const std::string& word) {
    return !word.empty() && is_among(word, words);
  });
}

}  // namespace

bool is_index_name(const fs::path& file) {
  const std::string suffix = file.extension();
  return suffix == kIndexSuffix || is_among(suffix, ".bai .crai .csi .fai .gzi .tbi");
}

bool is_hidden_name(const fs::path& path) {
  const std::string name = path.filename();
  // A name such as "_d=1" is not hidden. It is a partition whose key begins with an underscore.
  return name.starts_with('.') || (name.starts_with('_') && name.find('=') == std::string::npos);
}

void refuse_unfinished_set(const ListedFile& file) {
  const std::string_view location = file.location;
  if (!location.ends_with(kUnfinishedSuffix) || location[location.rfind('/') + 1] != '_') return;
  throw InputError(name_of_location(location) +
                   " shows that a job has published only some of the files beside it; run that "
                   "job again, or remove this marker to read them as they are");
}

bool passes_globs(const ListedFile& file, const InputOptions& options) {
  return options.glob.empty() || std::ranges::any_of(options.glob, [&](const auto& pattern) {
           return matches_glob(pattern, file.path_in_folder());
         });
}

void keep_data_files(std::vector<ListedFile>& files, const std::string& folder,
                     const InputOptions& options, const Monitor& monitor) {
  const std::string example = quote(files.front().path_in_folder());
  if (allows(options, Check::raw_table)) std::erase_if(files, is_table_metadata);
  std::erase_if(files, [&](const ListedFile& file) { return !passes_globs(file, options); });
  if (files.empty()) {
    throw InputError(
        fmt::format("{}: --glob matches none of its files, such as {}", folder, example));
  }
  // `save_to_disk` of Hugging Face leaves a state.json beside its Arrow files.
  const auto has_arrow_name = [](const ListedFile& file) {
    return file.location.ends_with(".arrow");
  };
  if (std::ranges::any_of(files, has_arrow_name))
    std::erase_if(files,
                  [](const ListedFile& file) { return file.location.ends_with("/state.json"); });
  const auto first = std::ranges::find_if(files, describes_data);
  if (first != files.end() && !std::ranges::all_of(files, describes_data)) {
    monitor.note_once("side files",
                      fmt::format("{}: {} is not data, and is left out with any like it", folder,
                                  quote(first->path_in_folder())));
    std::erase_if(files, describes_data);
  }
  refuse_compressed_copies(files, folder);
}

void refuse_pooled_splits(const std::vector<ListedFile>& files, const std::string& folder) {
  std::string_view training;
  std::string_view held_out;
  for (const ListedFile& file : files) {
    const std::string_view path = file.path_in_folder();
    const bool is_training = has_word(path, "train training trainset traindata");
    const bool is_held_out = has_word(
        path, "test testing testset testdata val valset valid validation dev devset eval holdout");
    std::string_view& first = is_training ? training : held_out;
    if (is_training != is_held_out && first.empty()) first = path;
  }
  if (training.empty() || held_out.empty()) return;
  throw InputError(
      fmt::format("{}: {} is named as training data and {} as held out, so pooling them would leak "
                  "one into the "
                  "other; choose with --glob, or give --allow pooled-splits",
                  folder, quote(training), quote(held_out)));
}

}  // namespace ladle
