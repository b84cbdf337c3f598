#include "readers/input_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "base/url.hpp"
#include "formats/header.hpp"
#include "formats/record_options.hpp"
#include "formats/registry.hpp"
#include "formats/sniff.hpp"
#include "index/index_location.hpp"
#include "readers/folder_rules.hpp"
#include "readers/managed_tables.hpp"
#include "storage/byte_source.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

/// The most objects that one folder or pattern in S3 may have.
constexpr size_t kMostObjects = 1'000'000;

[[noreturn]] void throw_no_files(const fs::path& path) {
  const bool is_pattern = path.native().find('*') != std::string::npos;
  throw InputError(name_of_location(path) +
                   (is_pattern ? ": this pattern matches no files" : ": this folder has no files") +
                   ", apart from indexes and names that begin with . or _");
}

/// Whether the file could belong to a managed table. Such files are Parquet, but their names need
/// not say so.
bool may_be_table_file(const fs::path& file) {
  const std::string suffix = content_suffix(file);
  return file != "-" && format_of_suffix(suffix) == nullptr && !is_among(suffix, ".txt .log .bam");
}

/// Expands names, folders and --files-from lists into files.
class InputLister {
 public:
  InputLister(const InputOptions& options, const Intent& intent, Context& context)
      : options_(options), intent_(intent), context_(context), tables_(options, context) {}

  void add(const fs::path& path, bool is_from_list) {
    const Store& store = prepare_store_of(path);
    if (store.is_folder != nullptr && store.is_folder(path))
      return add_folder(path, files_of(path));
    if (may_be_table_file(path)) refuse_if_managed(path);
    found_.push_back({path, !is_from_list});
  }

  void add_list(const fs::path& location) {
    const bool is_remote = prepare_store_of(location).is_remote;
    const std::unique_ptr<ByteSource> source = open_source(location, options_, context_);
    PeekStream list(source->open_stream(Access::random, context_.ledger().head, context_));
    skip_byte_order_mark(list);
    constexpr size_t kLongestLine = 64 * kKiB;
    for (std::string_view line; !(line = list.peek_through('\n', kLongestLine)).empty();) {
      if (line.size() == kLongestLine || line.find('\0') != std::string_view::npos) {
        throw InputError(source->name() +
                         ": --files-from needs plain text, with one name to a line");
      }
      const std::string name(Layout().text_of(line));
      list.skip(line.size());
      if (name.empty()) continue;
      // Otherwise, whoever can write the remote list could choose which local files are read.
      if (is_remote && !store_of(name).is_remote) {
        throw InputError(source->name() + ": a list that is a URL may name only URLs");
      }
      add(name == "-" ? "./-" : name, /*is_from_list=*/true);
    }
  }

  bool has_met_a_folder() const { return has_met_a_folder_; }

  /// Returns the files in the order in which they were found. A repeated file is dropped, unless
  /// the call itself names the file more than once.
  Inputs files() const {
    const bool may_repeat = !std::ranges::all_of(found_, &Found::is_named);
    std::map<std::string, bool> was_named;
    Inputs files;
    for (const auto& [path, is_named] : found_) {
      if (may_repeat) {
        const auto [earlier, is_new] = was_named.emplace(identity_of(path), is_named);
        if (!is_new && !(is_named && earlier->second)) continue;
      }
      files.push_back(path);
    }
    return files;
  }

 private:
  struct Found {
    fs::path path;
    /// Whether the call names the file directly, and not through a folder or a list.
    bool is_named;
  };

  /// Returns a string that is equal for all names of the same file.
  static std::string identity_of(const fs::path& path) {
    const auto status = path == "-" ? std::nullopt : FileStatus::of(path);
    return status ? fmt::format("{}:{}", status->device, status->inode) : "/" + path.native();
  }

  const Store& prepare_store_of(const fs::path& location) {
    const Store& store = store_of(location);
    if (store.prepare != nullptr) store.prepare(options_, context_);
    return store;
  }

  /// Returns the files of a folder that may become inputs, in bytewise order. The other files of
  /// the listing are not kept in memory.
  std::vector<ListedFile> files_of(const fs::path& folder) {
    const Store& store = store_of(folder);
    std::map<std::string, bool> has_index;  // By location.
    size_t folder_size = 0;
    bool is_in_order = true;
    std::string previous;
    const auto visit = [&](const ListedFile& file) {
      const std::string& location = file.location;
      folder_size = file.folder_size;
      is_in_order &= std::exchange(previous, location) <= location;
      if (store.is_remote) {
        tables_.note_object(location);
        refuse_unfinished_set(file);
      }
      if (location.ends_with(kIndexSuffix)) {
        const auto owner =
            has_index.find(location.substr(0, location.size() - kIndexSuffix.size()));
        if (owner != has_index.end()) owner->second = true;
      }
      if (!file.is_match || is_index_name(location) ||
          fs::path(location).filename().native().starts_with('_') ||
          std::ranges::any_of(fs::path(file.path_in_folder()), is_hidden_name)) {
        return;
      }
      // Always keep the first file, so that the error for a --glob without matches can give an
      // example.
      const bool is_first = has_index.empty() || location < has_index.begin()->first;
      if (is_first || passes_globs(file, options_)) has_index.emplace(location, false);
      if (store.is_remote && has_index.size() > kMostObjects) {
        throw InputError(fmt::format("{}: it is over the limit of {} objects; name fewer",
                                     name_of_location(folder), with_commas(kMostObjects)));
      }
    };
    store.list(folder, options_, context_, {visit, is_hidden_name});
    tables_.note_listed(folder);
    std::vector<ListedFile> files;
    for (const auto& [location, is_indexed] : has_index) {
      files.push_back({location, folder_size});
      // If the listing is not sorted, an index may have come before its object and been missed.
      if (is_indexed || !is_in_order || store.note_absent == nullptr) continue;
      store.note_absent(with_suffix(location, kIndexSuffix), options_, context_);
    }
    return files;
  }

  void add_folder(const fs::path& folder, std::vector<ListedFile> files) {
    if (files.empty()) throw_no_files(folder);
    has_met_a_folder_ = true;
    keep_data_files(files, name_of_location(folder), options_, context_);
    if (intent_.gives_records && !allows(options_, Check::pooled_splits)) {
      refuse_pooled_splits(files, name_of_location(folder));
    }
    for (const ListedFile& file : files) {
      if (!store_of(folder).is_remote || may_be_table_file(file.location))
        refuse_if_managed(file.location);
      found_.push_back({file.location, false});
    }
  }

  void refuse_if_managed(const fs::path& file) {
    if (!allows(options_, Check::raw_table)) tables_.refuse_if_within(file);
  }

  const InputOptions& options_;
  const Intent& intent_;
  Context& context_;
  ManagedTables tables_;
  std::vector<Found> found_;
  bool has_met_a_folder_ = false;
};

Inputs without_indexes(const Inputs& inputs, Context& context) {
  std::set<std::string_view> names;
  for (const auto& path : inputs) names.insert(path.native());
  Inputs kept;
  for (const auto& path : inputs) {
    const std::string_view name = path.native();
    if (name.ends_with(kIndexSuffix) &&
        names.contains(name.substr(0, name.size() - kIndexSuffix.size()))) {
      context.note("the .ladle files among the inputs are indexes, and are not read as data");
    } else {
      kept.push_back(path);
    }
  }
  return kept;
}

}  // namespace

void check_input_options(const Inputs& inputs, const InputOptions& options) {
  check_record_options(options);
  if (inputs.empty() && options.files_from.empty())
    throw UsageError("there is no input; name a file, or - for standard input");
  const fs::path standard_input = "-";
  if (std::ranges::count(inputs, standard_input) +
          std::ranges::count(options.files_from, standard_input) >
      1) {
    throw UsageError("standard input is named twice, but can be read only once");
  }
  if (!options.index_file.empty() && inputs.size() > 1) {
    throw UsageError("--index names the index of one input; for several, set LADLE_INDEX_DIR");
  }
  if (!options.index_file.empty() && !options.use_index && !options.save_index) {
    throw UsageError("--index and --no-index cannot combine: one denies the other");
  }
  for (const std::string& word : options.allow) {
    try {
      parse_choice(word, {kCheckWords.begin(), kCheckWords.end()});
    } catch (const UsageError& error) {
      throw UsageError(std::string("--allow: ") + error.what());
    }
  }
  if (options.connections == 0U) throw UsageError("--connections must be 1 or more");
  if (options.direct && options.block_size < kPageSize) {
    throw UsageError("--direct needs a --block-size of 4K or more");
  }
}

Inputs list_inputs(const Inputs& named, const InputOptions& options, const Intent& intent,
                   Context& context) {
  check_input_options(named, options);
  InputLister lister(options, intent, context);
  for (const fs::path& path : named) lister.add(path, /*is_from_list=*/false);
  for (const fs::path& list : options.files_from) lister.add_list(list);
  if (!options.glob.empty() && !lister.has_met_a_folder()) {
    throw UsageError("--glob chooses among the files of a folder, but no input is a folder");
  }
  const Inputs files = lister.files();
  if (files.empty()) {
    throw InputError(name_of_location(options.files_from.back()) + ": this list names no input");
  }
  if (files != named) check_input_options(files, options);
  return without_indexes(files, context);
}

ListedInputs list_mates(const Inputs& named, bool paired, const InputOptions& options,
                        const Intent& intent, Context& context) {
  if (!paired) return {list_inputs(named, options, intent, context)};
  check_input_options(named, options);
  ListedInputs listed;
  for (const fs::path& mate : named) {
    const Inputs& own = listed.of_mates.emplace_back(list_inputs({mate}, options, intent, context));
    listed.files.insert(listed.files.end(), own.begin(), own.end());
  }
  return listed;
}

}  // namespace ladle
