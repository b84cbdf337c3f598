#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "base/units.hpp"

// What the machine, or the container, allows this process, and what it has used.

namespace ladle {

unsigned allowed_cores();
uint64_t allowed_memory();
/// How many files the process may have open.
uint64_t allowed_descriptors();
/// About how many more files the process may open.
uint64_t spare_descriptors();

/// $TMPDIR, else the first of /tmp and /var/tmp that is not in RAM.
std::filesystem::path default_temp_dir();

/// "Intel Xeon, 2 cores, Linux 6.1".
std::string machine_description();

uint64_t peak_resident_bytes();

/// Gives freed memory back, starts the peak anew, and returns it.
uint64_t reset_peak_resident_bytes();

/// Bytes that the kernel has fetched from storage for this process.
std::optional<uint64_t> kernel_read_bytes();

}  // namespace ladle
