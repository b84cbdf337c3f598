#include "base/machine.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <malloc.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

namespace ladle {
namespace {

namespace fs = std::filesystem;

/// Returns the numbers at the start of a file. There are none if the file is missing, or says "max"
/// or "-1".
std::vector<uint64_t> numbers_in(const fs::path& path) {
  std::vector<uint64_t> numbers;
  std::ifstream file(path);
  for (std::int64_t number = 0; file >> number && number > 0;) {
    numbers.push_back(static_cast<uint64_t>(number));
  }
  return numbers;
}

std::optional<uint64_t> field_of(const char* path, std::string_view label) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(label)) return std::strtoull(line.c_str() + label.size(), nullptr, 10);
  }
  return std::nullopt;
}

/// The folders of this process's control group and its ancestors, in cgroup v1 and v2.
std::vector<fs::path> control_groups(const std::string& controller) {
  std::vector<fs::path> folders;
  std::ifstream file("/proc/self/cgroup");
  for (std::string line; std::getline(file, line);) {  // id:controller,controller:/path
    const size_t first = line.find(':');
    const size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string names = line.substr(first + 1, second - first - 1);
    if (!names.empty() && ("," + names + ",").find("," + controller + ",") == std::string::npos) {
      continue;
    }
    folders.push_back(fs::path("/sys/fs/cgroup") / names);
    for (const fs::path& part : fs::path(line.substr(second + 1)).relative_path()) {
      folders.push_back(folders.back() / part);
    }
  }
  return folders;
}

bool is_on_disk(const char* folder) {
  struct statfs status {};
  return statfs(folder, &status) == 0 && access(folder, W_OK) == 0 &&
         status.f_type != TMPFS_MAGIC && status.f_type != RAMFS_MAGIC;
}

}  // namespace

unsigned allowed_cores() {
  cpu_set_t set;
  uint64_t cores = sched_getaffinity(0, sizeof set, &set) == 0
                       ? static_cast<unsigned>(CPU_COUNT(&set))
                       : std::thread::hardware_concurrency();
  for (const fs::path& group : control_groups("cpu")) {
    std::vector<uint64_t> quota = numbers_in(group / "cpu.max");
    if (quota.empty()) quota = numbers_in(group / "cpu.cfs_quota_us");
    if (quota.size() == 1) {
      for (const uint64_t period : numbers_in(group / "cpu.cfs_period_us")) quota.push_back(period);
    }
    if (quota.size() == 2) cores = std::min(cores, divide_up(quota[0], quota[1]));
  }
  return static_cast<unsigned>(std::max<uint64_t>(cores, 1));
}

uint64_t allowed_memory() {
  auto bytes = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  for (const fs::path& group : control_groups("memory")) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      for (const uint64_t limit : numbers_in(group / name)) bytes = std::min(bytes, limit);
    }
  }
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) bytes = std::min<uint64_t>(bytes, limit.rlim_cur);
  }
  return bytes;
}

uint64_t allowed_descriptors() {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur;
}

uint64_t spare_descriptors() {
  // A new descriptor gets the lowest number that is free.
  const int lowest_free = open("/", O_PATH | O_CLOEXEC);
  if (lowest_free < 0) return 0;
  close(lowest_free);
  return allowed_descriptors() - static_cast<uint64_t>(lowest_free);
}

fs::path default_temp_dir() {
  if (const char* chosen = std::getenv("TMPDIR"); chosen != nullptr && *chosen != '\0') {
    return chosen;
  }
  return !is_on_disk("/tmp") && is_on_disk("/var/tmp") ? "/var/tmp" : "/tmp";
}

uint64_t peak_resident_bytes() {
  // getrusage would also count the parent's pages from before exec.
  return field_of("/proc/self/status", "VmHWM:").value_or(0) * kKiB;
}

uint64_t reset_peak_resident_bytes() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::ofstream("/proc/self/clear_refs") << "5";
  return peak_resident_bytes();
}

std::string machine_description() {
  utsname system{};
  uname(&system);
  std::string processor = system.machine;
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("model name")) processor = line.substr(line.find(':') + 2);
  }
  return processor + ", " + std::to_string(allowed_cores()) + " cores, Linux " + system.release;
}

std::optional<uint64_t> kernel_read_bytes() {
  return field_of("/proc/self/io", "read_bytes:");
}

}  // namespace ladle
