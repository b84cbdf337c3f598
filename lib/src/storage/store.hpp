#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "storage/byte_sink.hpp"
#include "storage/byte_source.hpp"

namespace ladle {

/// A path, or a name that begins with a scheme, such as "s3://bucket/key".
using Location = std::filesystem::path;

/// One file of a folder's listing.
struct ListedFile {
  std::string location;
  /// The length of the prefix of `location` that names the folder, including its last slash.
  size_t folder_size = 0;
  /// False for a file that came with the listing of a pattern, but does not match the pattern.
  bool is_match = true;

  std::string_view path_in_folder() const { return std::string_view(location).substr(folder_size); }
};

struct FolderVisitor {
  /// Called for each file, at any depth and in any order. It may be called twice for one file.
  std::function<void(const ListedFile&)> visit;
  /// A store may leave out the files and the folders for which this is true.
  bool (*is_hidden)(const std::filesystem::path& name);
};

/// How the processes of a cluster write to a store. Its `create` must return a DelegatingSink.
struct SharedWriting {
  std::unique_ptr<DelegateSink> (*open_delegate)(const Location& file, const Delegation& delegation,
                                                 Context& context);

  /// Makes a private folder for scratch files.
  void (*make_folder)(const Location& folder, Context& context);
  /// Creates a new file in such a folder. It need neither appear whole nor survive a crash.
  std::unique_ptr<ByteSink> (*create_scratch)(const Location& file, Context& context);
  /// Removes such a folder with all that is in it, finished or not.
  void (*remove_folder)(const Location& folder, Context& context);
};

/// A place that holds files, such as this machine or S3. Each store is a constant. A new store
/// needs `schemes`, `open` and a line in stores.def. If it leaves out another function, ladle
/// refuses that operation or does without it.
struct Store {
  /// The URL schemes in lower case, separated by spaces: "http https". Empty for the local store.
  std::string_view schemes;
  /// Whether opening a file takes a round trip, so that many should be opened at a time.
  bool is_remote = false;

  /// Throws IoError if the file is missing. A pipe is not opened until it is read.
  std::unique_ptr<ByteSource> (*open)(const Location& file, const InputOptions& options,
                                      Context& context);
  /// Creates an output.
  std::unique_ptr<ByteSink> (*create)(const Location& file, Context& context) = nullptr;
  /// Returns the names that begin with `prefix`. With it, a job finds the shards of an earlier
  /// output.
  std::vector<std::string> (*names_with_prefix)(const std::string& prefix,
                                                Context& context) = nullptr;
  /// Removes a file, if there is one. A store sets this if it cannot publish several files at once.
  /// Their set then gets a manifest: see output/manifest.hpp.
  void (*remove)(const Location& file, Context& context) = nullptr;
  const SharedWriting* shared_writing = nullptr;

  /// Whether a name stands for many files. If this is set, `list` must be set too.
  bool (*is_folder)(const Location& location) = nullptr;
  void (*list)(const Location& folder, const InputOptions& options, Context& context,
               const FolderVisitor& visitor) = nullptr;
  /// Returns some of the names that begin with `prefix`: as many as one request gives.
  std::vector<std::string> (*first_names)(const std::string& prefix, const InputOptions& options,
                                          Context& context) = nullptr;

  /// Opens the index of `owner`, which will be read from its end. Returns null if there is none.
  std::unique_ptr<ByteSource> (*find_index)(const Location& index, const ByteSource& owner,
                                            const InputOptions& options,
                                            Context& context) = nullptr;
  /// A hint that a listing has shown this index not to exist.
  void (*note_absent)(const Location& index, const InputOptions& options,
                      Context& context) = nullptr;
  /// Called for each of a job's input names before the job divides its memory, so that the store
  /// can reserve some memory.
  void (*prepare)(const InputOptions& options, Context& context) = nullptr;

  bool is_local() const { return schemes.empty(); }
};

#define LADLE_STORE(store) extern const Store store;
#include "storage/stores.def"
#undef LADLE_STORE

const Store& store_of(const Location& location);

/// Returns how many of the locations are in remote stores.
size_t count_remote(std::span<const Location> locations);

/// "-" is standard input.
std::unique_ptr<ByteSource> open_source(const Location& file, const InputOptions& options,
                                        Context& context);

/// Throws UsageError if ladle cannot write to that file's store, or if the name is a mangled URL.
void check_can_write(const Location& file);
std::unique_ptr<ByteSink> create_sink(const Location& file, Context& context);

/// Throws UsageError if a cluster cannot write to that file's store.
const SharedWriting& shared_writing_of(const Location& file);

}  // namespace ladle
