#include "cluster/task.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "ladle/error.hpp"

namespace ladle::cluster {
namespace {

// A scheduler spends about a millisecond on each task, so tasks should be neither short nor
// numerous.
constexpr uint64_t kUsualTaskBytes = 256 * kMiB;
constexpr uint64_t kLeastUsualTaskBytes = 8 * kMiB;
constexpr uint64_t kTasksPerThread = 4;
constexpr uint64_t kUsualTasks = 50'000;
constexpr uint64_t kMostTasks = 1'000'000;

uint64_t share_of(uint64_t whole, uint64_t part, uint64_t parts) {
  return static_cast<uint64_t>(__uint128_t{whole} * part / parts);
}

Piece part_of(Piece file, uint64_t part, uint64_t parts) {
  file.begin = share_of(file.version.size, part, parts);
  file.end = share_of(file.version.size, part + 1, parts);
  if (file.cut == Piece::Cut::at_records) {
    const uint64_t records = file.counted.value_or(0);
    file.before = share_of(records, part, parts);
    file.after = records - share_of(records, part + 1, parts);
  }
  return file;
}

/// Each piece has whole row groups, as many as it takes to reach about `limit` bytes.
std::vector<Piece> cut_at_row_groups(Piece file, uint64_t limit) {
  const std::vector<uint64_t> borders = std::exchange(file.row_groups, {});
  const uint64_t records = file.records();
  if (records == 0) return {file};
  std::vector<Piece> pieces;
  for (const uint64_t border : borders) {
    file.end = share_of(file.version.size, border, records);
    file.after = records - border;
    if (file.records() == 0 || (file.end - file.begin < limit && border < records)) continue;
    pieces.push_back(file);
    file.begin = file.end;
    file.before = border;
  }
  return pieces;
}

std::vector<Piece> cut(const Piece& file, uint64_t limit) {
  if (file.cut == Piece::Cut::at_row_groups) return cut_at_row_groups(file, limit);
  const uint64_t size = file.version.size;
  const uint64_t parts =
      file.cut == Piece::Cut::never || size <= limit ? 1 : divide_up(size, limit);
  std::vector<Piece> pieces;
  pieces.reserve(parts);
  for (uint64_t part = 0; part < parts; ++part) pieces.push_back(part_of(file, part, parts));
  return pieces;
}

}  // namespace

std::optional<uint64_t> Task::records() const {
  uint64_t total = 0;
  for (const Piece& piece : pieces) {
    if (!piece.counted) return std::nullopt;
    total += piece.records();
  }
  return total;
}

uint64_t Task::blocks(uint64_t block_size) const {
  uint64_t total = 0;
  for (const Piece& piece : pieces) {
    total += divide_up(piece.end, block_size) - divide_up(piece.begin, block_size);
  }
  return total;
}

void complete_lead(Lead& lead, const std::vector<Piece>& files) {
  std::set<uint64_t> digests = {0};
  for (const Piece& file : lead.files) digests.insert(file.table_digest);
  for (const Piece& file : files) {
    if (digests.insert(file.table_digest).second) lead.files.push_back(file);
  }
  for (Piece& file : lead.files) file.row_groups.clear();  // Every step carries the lead.
}

uint64_t settle_task_bytes(uint64_t total, std::optional<uint64_t> asked, unsigned threads) {
  if (!asked) {
    const uint64_t for_all_threads =
        threads > 0 ? total / (kTasksPerThread * threads) + 1 : kUsualTaskBytes;
    return std::max(std::clamp(for_all_threads, kLeastUsualTaskBytes, kUsualTaskBytes),
                    total / kUsualTasks);
  }
  if (*asked <= total / kMostTasks) {
    throw UsageError(
        fmt::format("task_size must be more than {} for inputs of this size", total / kMostTasks));
  }
  return *asked;
}

std::vector<Task> divide(const std::vector<Piece>& files, uint64_t task_bytes) {
  std::vector<Task> tasks(1);
  uint64_t filled = 0;
  for (const Piece& file : files) {
    for (bool is_first = true; Piece & piece : cut(file, task_bytes)) {
      const uint64_t bytes = piece.end - piece.begin;
      if (!std::exchange(is_first, false) || (filled > 0 && filled + bytes > task_bytes)) {
        tasks.emplace_back();
        filled = 0;
      }
      filled += bytes;
      tasks.back().pieces.push_back(std::move(piece));
    }
  }
  return tasks;
}

void number_rows(std::vector<Task>& tasks) {
  uint64_t row = 0;
  for (Task& task : tasks) {
    for (Piece& piece : task.pieces) {
      const bool continues = piece.cut == Piece::Cut::at_lines && piece.begin > 0;
      piece.first_row = continues ? row : piece.before;
      row = piece.first_row + piece.records();
    }
  }
}

}  // namespace ladle::cluster
