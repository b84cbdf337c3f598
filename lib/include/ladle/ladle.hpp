#pragma once

// Exactly uniform samples of large files.
//
//   ladle::SampleOptions options;
//   options.count = 1000;
//   options.seed = 42;
//   ladle::sample({"big.txt"}, options, "sample.txt");
//
// Every function may be called from several threads at once, and reports failure by throwing a
// ladle::Error. None prints, changes the working folder or installs a signal handler.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ladle/error.hpp"
#include "ladle/export.hpp"
#include "ladle/options.hpp"
#include "ladle/output.hpp"
#include "ladle/quantity.hpp"
#include "ladle/report.hpp"

namespace ladle {

/// Files that form one population, in this order. "-" is standard input. A folder stands for its
/// files at any depth, in bytewise order, except indexes and names that begin with '.' or '_'. A
/// name that begins with https://, http:// or s3:// is a URL: see docs/remote.md.
using Inputs = std::vector<std::filesystem::path>;

/// Writes the header, then `options.count` records in input order. Every subset of that size is
/// equally likely. Asking for more records than there are gives them all, with a note.
LADLE_API Report sample(const Inputs& inputs, const SampleOptions& options, const Output& output);

/// Takes the same positions from each of `mates`, and writes the records of `mates[i]` to
/// `outputs[i]`. Throws InputError if the mates differ in their numbers of records, or in the names
/// of the selected FASTQ reads. The mates are read in parallel, so the callbacks of different
/// outputs may be called at the same time.
LADLE_API Report sample_paired(const Inputs& mates, const SampleOptions& options,
                               const std::vector<Output>& outputs);

/// Describes what `sample` would do and predicts its I/O, without scanning the inputs.
LADLE_API std::string explain(const Inputs& inputs, const SampleOptions& options);

/// Writes the header, then every record. Every order is equally likely.
LADLE_API Report shuffle(const Inputs& inputs, const ShuffleOptions& options, const Output& output);

/// Puts each of `mates` in the same random order. See `sample_paired`.
LADLE_API Report shuffle_paired(const Inputs& mates, const ShuffleOptions& options,
                                const std::vector<Output>& outputs);

/// Divides the records into parts of exact sizes. Each part has the header, and then its records in
/// input order. Every such partition is equally likely. Either all files appear, or none does.
LADLE_API Report split(const Inputs& inputs, const SplitOptions& options,
                       const std::vector<Part>& parts);

/// Like `split`, but the sizes of the parts differ by at most one.
LADLE_API Report split_into_folds(const Inputs& inputs, const SplitOptions& options,
                                  const std::vector<Output>& folds);

/// Takes an exact sample of each source, and writes all their records in random order.
LADLE_API Report mix(const std::vector<Source>& sources, const MixOptions& options,
                     const Output& output);

/// Counts the records: see `Report::records`.
LADLE_API Report count(const Inputs& inputs, const CountOptions& options = {});

/// Writes an index for each input, so that later jobs need no scan.
LADLE_API Report index(const Inputs& inputs, const InputOptions& options = {});

/// Like `index`, but leaves an index that is current as it is. If an uncompressed file has only
/// grown, it reads the new bytes and extends the index.
LADLE_API Report update_index(const Inputs& inputs, const InputOptions& options = {});

/// Compares each input's index with the whole input. Throws InputError if they differ.
LADLE_API Report check_index(const Inputs& inputs, const InputOptions& options = {});

using PositionCallback = std::function<void(std::span<const std::uint64_t>)>;

/// Passes the zero-based positions that `sample` selects among `population` records, at most 2^63,
/// to `on_batch` in ascending order, unless shuffled. A batch is valid only during the call.
LADLE_API Report positions(std::uint64_t population, const PositionOptions& options,
                           const PositionCallback& on_batch);

enum class PositionEncoding { decimal_lines, little_endian };

/// Writes the positions to `output`, each as a line of text or as 8 bytes.
LADLE_API Report positions(std::uint64_t population, const PositionOptions& options,
                           const Output& output, PositionEncoding encoding);

/// Returns all the positions in memory.
LADLE_API std::vector<std::uint64_t> positions(std::uint64_t population, Count count,
                                               std::uint64_t seed);

/// Removes the temporary files of unfinished outputs. Call it from a signal handler that is about
/// to end the process; it is safe to call there. Unfinished outputs have names, and so need
/// removing, only on file systems such as NFS.
LADLE_API void remove_unfinished_outputs() noexcept;

/// Aborts the uploads of all running jobs on another thread, and then sends `signal` to the
/// process again. It is safe to call from a signal handler, which must return if the result is
/// true. The result is false if no job is uploading, and for every call after the first.
LADLE_API bool abort_uploads_and_raise(int signal) noexcept;

/// "MAJOR.MINOR.PATCH".
LADLE_API std::string_view version();

/// The instruction set in use, such as "avx2".
LADLE_API std::string vector_target();

/// The back end that IoBackend::automatic selects on this machine: "uring" or "pread".
LADLE_API std::string io_backend();

/// `text` with control characters and invalid UTF-8 escaped, as in ladle's own messages.
LADLE_API std::string printable(std::string_view text);

}  // namespace ladle
