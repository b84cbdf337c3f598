#pragma once

#include <string>
#include <vector>

#include "storage/store.hpp"

// Rules that decide which files in a folder are data. The rules look only at names, and are the
// same for local folders and for S3.

namespace ladle {

/// Whether the name is that of an index made by ladle, samtools or tabix.
bool is_index_name(const std::filesystem::path& file);

/// Whether the name is hidden. Examples are .part-0.crc, _SUCCESS and _temporary, which Hadoop and
/// Spark leave behind.
bool is_hidden_name(const std::filesystem::path& path);

/// Whether the file matches one of the --glob patterns. Returns true if there are no patterns.
bool passes_globs(const ListedFile& file, const InputOptions& options);

/// Drops the files that --glob does not match, and files that only describe the data. Throws
/// InputError if no file is left, or if the list has both a file and its compressed copy. `folder`
/// is the folder's name for messages.
void keep_data_files(std::vector<ListedFile>& files, const std::string& folder,
                     const InputOptions& options, const Monitor& monitor);

/// Throws InputError if some files are named as training data, and others as test or validation
/// data.
void refuse_pooled_splits(const std::vector<ListedFile>& files, const std::string& folder);

/// Ends the name of the hidden file that marks a set of outputs as unfinished.
constexpr std::string_view kUnfinishedSuffix = ".unfinished";

/// Throws InputError if the file is such a marker.
void refuse_unfinished_set(const ListedFile& file);

}  // namespace ladle
