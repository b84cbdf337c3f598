#include "parquet/write/group_writer.hpp"

#include "parquet/memory_shares.hpp"
#include "parquet/write/row_writer.hpp"

namespace ladle {
namespace {

/// How one writer uses its part of the memory, which `siblings` writers share.
struct GroupPlan {
  size_t group_bytes;
  unsigned helpers;
};

GroupPlan plan_groups(const Context& context, size_t siblings, size_t leaves) {
  constexpr size_t kLargestGroup = 64 * kMiB;
  constexpr size_t kMostHelpers = 3;
  const uint64_t room = context.memory(budget::parquet::kRowGroups) +
                        context.part_of(budget::parquet::kRowGroupsAllowance);
  // One group is being filled, and each helper thread holds one group and its encoded form. The
  // group size does not depend on the number of threads, so the output file does not either.
  const uint64_t shared_out = room / siblings / (1 + 2 * kMostHelpers);
  // Small groups make a large footer, which is worse than encoding on one thread.
  if (shared_out < std::max(kMiB, leaves * 16 * kKiB))
    return {std::max<size_t>(room / (siblings + 2), 4 * kKiB), 0};
  const size_t group_bytes = std::min<size_t>(shared_out, kLargestGroup);
  const uint64_t helpers =
      std::min<uint64_t>((room / siblings / group_bytes - 1) / 2, context.threads());
  return {group_bytes, context.threads() > 1 ? static_cast<unsigned>(helpers) : 0};
}

}  // namespace

GroupWriter::GroupWriter(RecordWriter& target, Context& context, size_t siblings)
    : FormatWriter(target),
      context_(context),
      room_(target.destination().room),
      siblings_(siblings),
      joiner_([this](std::string_view bytes) { this->target().write(0, bytes, true); }, context) {}

void GroupWriter::begin(Encoding encoding, const CommonHeader& header) {
  encoding_ = std::move(encoding);
  const GroupPlan plan = plan_groups(context_, siblings_, encoding_.leaves);
  group_bytes_ = plan.group_bytes / encoding_.cost;
  if (has_arrow_name(destination().path)) {
    batches_.emplace([this](std::string_view bytes) { target().write(0, bytes, true); },
                     destination().path, header);
    // A batch is also held as arrays and as a message, and some readers load it whole.
    group_bytes_ = std::min(group_bytes_ / 2, 8 * kMiB);
  }
  queue_.emplace(context_, plan.helpers, encoding_.encode,
                 [this](const RowQueue::Result& file) { add_group(file); });
  target().write_header(header);
}

void GroupWriter::finish() {
  end_file();
  target().finish();
}

void GroupWriter::add(std::string_view row) {
  if (!room_.fits(row.size())) {
    end_file();
    target().next_file();
  }
  room_.add(row.size());
  RowBlock& block = queue_->block();
  block.add(row);
  // Each row also needs an entry for its end, and one for its place while it is encoded.
  if (block.bytes.size() + 2 * sizeof(size_t) * block.size() >= group_bytes_ ||
      block.size() * encoding_.least_row_bytes >= std::max(group_bytes_, 4 * kMiB))
    queue_->end_block();
}

void GroupWriter::add_group(const RowQueue::Result& file) {
  if (!batches_) return joiner_.add(file.bytes, file.leaves_without_min_max);
  // Only the empty file has the metadata that gives the columns their types in Arrow.
  std::string whole;
  GroupJoiner joiner([&](std::string_view bytes) { whole += bytes; }, context_);
  joiner.add(file.bytes, {});
  joiner.finish(encoding_.empty_file(), encoding_.columns);
  batches_->add(whole);
}

void GroupWriter::end_file() {
  queue_->flush();
  batches_ ? batches_->finish(encoding_.empty_file())
           : joiner_.finish(encoding_.empty_file(), encoding_.columns);
  room_.clear();
}

}  // namespace ladle
