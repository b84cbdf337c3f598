#include "readers/input_list.hpp"

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "base/url.hpp"
#include "formats/header.hpp"
#include "formats/record_options.hpp"
#include "index/index_location.hpp"
#include "storage/byte_source.hpp"
#include "storage/remote/listing.hpp"
#include "storage/remote/session.hpp"

namespace ladle {
namespace {

namespace fs = std::filesystem;

/// ladle's own, and those of samtools and tabix.
bool is_index(const fs::path& file) {
  const std::string suffix = file.extension();
  return suffix == kIndexSuffix || is_among(suffix, ".bai .crai .csi .fai .gzi .tbi");
}

/// Such as .part-0.crc, and _SUCCESS and _temporary as Hadoop and Spark leave them.
bool is_hidden(const fs::path& path) {
  return path.filename().native().find_first_of("._") == 0;
}

void find_files(const fs::path& folder, Context& context, std::vector<std::string>& found) {
  std::error_code error;
  std::vector<fs::path> subfolders;  // Entered later, so that one folder is open at a time.
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (is_hidden(*entry)) continue;
    std::error_code unknown;
    if (entry->is_directory(unknown)) {
      if (!entry->is_symlink(unknown)) subfolders.push_back(*entry);
    } else if (!is_index(*entry) && !entry->is_other(unknown)) {
      found.push_back(entry->path());  // A broken link too, so that it is an error and no loss.
    }
  }
  if (error) throw_io_error(printable(folder.native()), "list", error.value());
  context.progress("opening", 0, 0);
  for (const fs::path& subfolder : subfolders) find_files(subfolder, context, found);
}

[[noreturn]] void throw_no_files(const fs::path& path) {
  const bool is_pattern = is_url(path) && path.native().find('*') != std::string::npos;
  throw InputError(name_of_location(path) +
                   (is_pattern ? ": this pattern matches no files" : ": this folder has no files") +
                   ", apart from indexes and names that begin with . or _");
}

void note_delta_table(const fs::path& path, Context& context) {
  context.note_about(name_of_location(path),
                     "this is a Delta table, whose log ladle does not read, so deleted rows may be "
                     "sampled; list its current files with --files-from");
}

void add_folder(const fs::path& path, Context& context, Inputs& files) {
  std::vector<std::string> found;  // Paths would sort name by name, and not byte by byte.
  find_files(path, context, found);
  if (found.empty()) throw_no_files(path);
  if (std::error_code unknown; fs::exists(path / "_delta_log", unknown)) {
    note_delta_table(path, context);
  }
  std::ranges::sort(found);
  files.insert(files.end(), found.begin(), found.end());
}

void add_objects(const fs::path& path, const InputOptions& options, Context& context,
                 Inputs& files) {
  const std::vector<remote::ListedObject> objects = remote::list_objects(path, options, context);
  const size_t before = files.size();
  for (const remote::ListedObject& object : objects) {
    if (object.open_part().starts_with("_delta_log/")) note_delta_table(path, context);
    if (!object.is_match || is_index(object.location) ||
        std::ranges::any_of(fs::path(object.open_part()), is_hidden)) {
      continue;
    }
    files.emplace_back(object.location);
    const std::string index = with_suffix(object.location, kIndexSuffix);
    if (!std::ranges::binary_search(objects, index, {}, &remote::ListedObject::location)) {
      context.remote_session(options).note_absent(index);
    }
  }
  if (objects.empty())
    throw InputError(name_of_location(path) + ": the bucket has nothing under this name");
  if (files.size() == before) throw_no_files(path);
}

void add_input(const fs::path& path, const InputOptions& options, Context& context, Inputs& files) {
  if (is_url(path)) context.prepare_for_urls(options);
  if (remote::needs_listing(path)) return add_objects(path, options, context, files);
  std::error_code unknown;
  if (path == "-" || is_url(path) || !fs::is_directory(path, unknown)) return files.push_back(path);
  add_folder(path, context, files);
}

void add_listed_inputs(const InputOptions& options, Context& context, Inputs& files) {
  if (is_url(options.files_from)) context.prepare_for_urls(options);
  const std::unique_ptr<ByteSource> source = ByteSource::open(options.files_from, options, context);
  PeekStream list(source->open_stream(Access::random, context.ledger().head));
  skip_byte_order_mark(list);
  constexpr size_t kLongestLine = 64 * kKiB;
  for (std::string_view line; !(line = list.peek_through('\n', kLongestLine)).empty();) {
    if (line.size() == kLongestLine || line.find('\0') != std::string_view::npos) {
      throw InputError(source->name() + ": --files-from needs plain text, with one name to a line");
    }
    const std::string name(Layout().text_of(line));
    list.skip(line.size());
    // Else whoever can write that list would choose which of this machine's files are read.
    if (!name.empty() && is_url(options.files_from) && !is_url(name)) {
      throw InputError(source->name() + ": a list that is a URL may name only URLs");
    }
    if (!name.empty()) add_input(name == "-" ? "./-" : name, options, context, files);
  }
  if (files.empty()) throw InputError(source->name() + ": this list names no input");
}

/// As when `find` lists a folder and then its files.
void note_repeats(const Inputs& files, Context& context) {
  std::set<std::string_view> seen;
  for (const fs::path& file : files) {
    if (seen.insert(file.native()).second) continue;
    context.note_about(name_of_location(file),
                       "it is among the inputs twice, and so are its records");
  }
}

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
  if (std::ranges::count(inputs, std::filesystem::path("-")) + (options.files_from == "-" ? 1 : 0) >
      1) {
    throw UsageError("standard input is named twice, but can be read only once");
  }
  if (!options.index_file.empty() && inputs.size() > 1) {
    throw UsageError("--index names the index of one input; for several, set LADLE_INDEX_DIR");
  }
  if (!options.index_file.empty() && !options.use_index && !options.save_index) {
    throw UsageError("--index and --no-index cannot combine: one denies the other");
  }
  if (options.connections == 0U) throw UsageError("--connections must be 1 or more");
  if (options.direct && options.block_size < kPageSize) {
    throw UsageError("--direct needs a --block-size of 4K or more");
  }
}

Inputs list_inputs(const Inputs& named, const InputOptions& options, Context& context) {
  check_input_options(named, options);
  Inputs files;
  for (const fs::path& path : named) add_input(path, options, context, files);
  if (!options.files_from.empty()) add_listed_inputs(options, context, files);
  if (files != named) {
    check_input_options(files, options);
    note_repeats(files, context);
  }
  return without_indexes(files, context);
}

ListedInputs list_mates(const Inputs& named, bool paired, const InputOptions& options,
                        Context& context) {
  if (!paired) return {list_inputs(named, options, context)};
  check_input_options(named, options);
  ListedInputs listed;
  for (const fs::path& mate : named) {
    const Inputs& own = listed.of_mates.emplace_back(list_inputs({mate}, options, context));
    listed.files.insert(listed.files.end(), own.begin(), own.end());
  }
  if (listed.files != named) note_repeats(listed.files, context);
  return listed;
}

}  // namespace ladle
