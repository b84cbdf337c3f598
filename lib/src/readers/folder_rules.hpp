#pragma once

#include <string>
#include <vector>

#include "storage/store.hpp"

// Which of the files in a folder are its data. The rules go by names alone, and are the same for a
// local folder and for one in S3.

namespace ladle {

/// ladle's own indexes, and those of samtools and tabix.
bool is_index_name(const std::filesystem::path& file);

/// Such as .part-0.crc, and _SUCCESS and _temporary as Hadoop and Spark leave them.
bool is_hidden_name(const std::filesystem::path& path);

/// Whether one of the patterns of --glob matches it, or there are none.
bool passes_globs(const ListedFile& file, const InputOptions& options);

/// Drops the files that --glob does not match, and those that only describe the others. Throws
/// InputError if none is left, or if a file stands beside its compressed copy. `folder` is the
/// folder's name for messages.
void keep_data_files(std::vector<ListedFile>& files, const std::string& folder,
                     const InputOptions& options, const Monitor& monitor);

/// Throws InputError if some are named as training data, and others as test or validation data.
void refuse_pooled_splits(const std::vector<ListedFile>& files, const std::string& folder);

}  // namespace ladle
