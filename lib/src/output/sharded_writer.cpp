#include "output/sharded_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "base/growing_bytes.hpp"
#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "output/output_names.hpp"
#include "output/shard_queue.hpp"
#include "storage/store.hpp"

namespace ladle {
namespace {

/// Beyond five digits, the names would not sort in order.
constexpr size_t kMostShards = 99'999;
constexpr uint64_t kNoLimit = std::numeric_limits<uint64_t>::max();

class ShardedWriter final : public RecordWriter {
 public:
  ShardedWriter(NumberedFiles names, const OutputOptions& options, SinkFactory make_sink,
                Context& context, size_t siblings)
      : names_(std::move(names)),
        room_{options.shard_records.value_or(kNoLimit), options.shard_bytes.value_or(kNoLimit)},
        make_sink_(std::move(make_sink)),
        context_(context),
        siblings_(siblings),
        open_record_(context, kMiB) {
    create_file();  // Create the first shard now, so that a bad name is refused before any work.
  }

  void write_header(const CommonHeader& header) override {
    header_ = &header;
    const RecordFormat& format = *header.layout().format;
    check_output_name(names_.pattern, header);
    const Codec* codec = codec_of_output(names_.pattern, format);
    if (codec != nullptr) check_encoder_memory(*codec, context_, siblings_);
    queue_ = std::make_unique<ShardQueue>(codec, context_, siblings_);
    begin_shard();
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    if (header_->layout().format->has_own_writer()) return queue_->append(fragment);
    // A record's size decides its shard, so the record is buffered until it is complete.
    if (!last) return open_record_.append(fragment);
    const uint64_t size = open_record_.size() + fragment.size();
    if (!room_.fits(size)) next_shard();
    room_.add(size);
    if (open_record_.size() > 0) {
      open_record_.replay(0, open_record_.size(),
                          [this](std::string_view bytes) { queue_->append(bytes); });
      open_record_.clear();
    }
    queue_->append(fragment);
  }

  std::unique_ptr<SinkBatch> make_batch() override { return std::make_unique<Batch>(*this); }

  Destination destination() const override {
    return {names_.pattern, {room_.most_records, room_.most_bytes}};
  }
  void next_file() override { next_shard(); }

  bool restart() override {
    if (std::ranges::any_of(files_, &ByteSink::is_written_in_place)) {
      return false;
    }
    queue_.reset();
    open_record_.clear();
    files_.clear();
    create_file();
    return true;
  }

  void finish() override {
    queue_->end_file();
    queue_->flush();
  }

  std::vector<ByteSink*> files() override {
    std::vector<ByteSink*> all;
    all.reserve(files_.size());
    for (const auto& file : files_) all.push_back(file.get());
    return all;
  }

 private:
  /// Copies records into one buffer, so that each shard's records can be appended in one call.
  class Batch final : public SinkBatch {
   public:
    explicit Batch(ShardedWriter& writer) : writer_(writer) {}

    void take(std::span<const Record> records) override {
      gather(records, bytes_);
      for (const Record& record : records) sizes_.push_back(record.bytes.size());
    }

    void end() override {
      writer_.write_whole(bytes_.view(), sizes_);
      bytes_.clear();
      sizes_.clear();
    }

   private:
    ShardedWriter& writer_;
    GrowingBytes bytes_;
    std::vector<size_t> sizes_;
  };

  void write_whole(std::string_view records, std::span<const size_t> sizes) {
    size_t counted_bytes = 0;
    for (const size_t size : sizes) {
      if (!room_.fits(size)) {
        queue_->append(records.substr(0, counted_bytes));
        records.remove_prefix(std::exchange(counted_bytes, 0));
        next_shard();
      }
      room_.add(size);
      counted_bytes += size;
    }
    queue_->append(records);
  }

  void next_shard() {
    context_.progress("writing", 0, 0);
    queue_->end_file();
    create_file();
    begin_shard();
  }

  void begin_shard() {
    queue_->begin_file(*files_.back());
    room_.clear();
    header_->replay([this](std::string_view bytes) {
      queue_->append(bytes);
      room_.bytes += bytes.size();
    });
  }

  void create_file() {
    check_shard_count(names_.pattern, files_.size() + 1);
    files_.push_back(make_sink_(names_.name_of(files_.size() + 1), context_));
  }

  NumberedFiles names_;
  ShardRoom room_;  // The room in the current shard.
  SinkFactory make_sink_;
  Context& context_;
  size_t siblings_;
  const CommonHeader* header_ = nullptr;
  std::vector<std::unique_ptr<ByteSink>> files_;
  std::unique_ptr<ShardQueue> queue_;
  Spool open_record_;
};

}  // namespace

const std::filesystem::path* shard_pattern_of(const Output& output) {
  const auto* file = std::get_if<Output::File>(&output.target());
  const bool has_mark =
      file != nullptr && file->path.native().find(kNumberMark) != std::string::npos;
  return has_mark ? &file->path : nullptr;
}

void check_sharding(const OutputOptions& options, std::span<const Output> outputs) {
  if (!is_sharded(options)) return;
  const std::string option = options.shard_records ? "--shard-records" : "--shard-bytes";
  if (options.shard_records == 0U) throw UsageError("--shard-records must be 1 or more");
  if (options.shard_bytes == 0U) throw UsageError("--shard-bytes must be 1 or more");
  for (const Output& output : outputs) {
    if (shard_pattern_of(output) != nullptr) continue;
    throw UsageError(option + " needs an output with {} for the number, as in -o 'part-{}.csv'");
  }
}

void check_shard_count(const std::filesystem::path& pattern, uint64_t shards) {
  if (shards <= kMostShards) return;
  throw UsageError(fmt::format("{}: there would be more than {} shards; make them larger",
                               printable(pattern.native()), with_commas(kMostShards)));
}

void check_shard_count(const Destination& destination, uint64_t records) {
  if (records > 0)
    check_shard_count(destination.path, (records - 1) / destination.room.most_records + 1);
}

std::unique_ptr<RecordWriter> make_sharded_writer(NumberedFiles names, const OutputOptions& options,
                                                  SinkFactory make_sink, Context& context,
                                                  size_t siblings) {
  return std::make_unique<ShardedWriter>(std::move(names), options, std::move(make_sink), context,
                                         siblings);
}

}  // namespace ladle
