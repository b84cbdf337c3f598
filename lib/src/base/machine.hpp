#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "base/units.hpp"

// The limits that the machine or the container sets for this process, and the process's usage.

namespace ladle {

unsigned allowed_cores();
uint64_t allowed_memory();
/// How many files the process may have open.
uint64_t allowed_descriptors();
/// About how many more files the process may open.
uint64_t spare_descriptors();

/// Returns $TMPDIR if it is set. Otherwise returns /tmp, unless /tmp is in RAM or not writable and
/// /var/tmp is a writable folder on disk.
std::filesystem::path default_temp_dir();

/// Returns a text such as "Intel Xeon, 2 cores, Linux 6.1".
std::string machine_description();

uint64_t peak_resident_bytes();

/// Returns freed memory to the system, resets the peak resident size, and returns the new peak.
uint64_t reset_peak_resident_bytes();

/// Bytes that the kernel has fetched from storage for this process.
std::optional<uint64_t> kernel_read_bytes();

}  // namespace ladle
