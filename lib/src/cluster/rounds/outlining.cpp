// Where a shard ends depends on the sizes of all records before it. So before an output is written,
// its ranges are outlined side by side, and one step then finds the ends in the outlines.

#include <algorithm>

#include "cluster/rounds/outline_reader.hpp"
#include "cluster/rounds/outputs.hpp"
#include "codecs/encoder_links.hpp"
#include "output/format_writer.hpp"
#include "output/sharded_writer.hpp"
#include "spill/spool_reader.hpp"

namespace ladle::cluster {
namespace {

class TypeFinder final : public FormatWriter {
 public:
  TypeFinder(RecordWriter& unused, ColumnType& types) : FormatWriter(unused), types_(types) {}

  void write_header(const CommonHeader& /*header*/) override {}
  void finish() override {}

 private:
  void add(std::string_view record) override { widen_type(record, text_, types_); }

  ColumnType& types_;
  ValueText text_;
};

/// Stands for an output, and learns the size with which each record counts toward a shard.
class MeasuringWriter final : public NullWriter {
 public:
  MeasuringWriter(const Location& name, Context& context)
      : NullWriter(name),
        sizes_(context, kMiB),
        on_add_([this](uint64_t size) { sizes_.append_value(size); }),
        on_reserve_([this](uint64_t size) { header_bytes_ = size; }) {}

  MeasuringWriter(const MeasuringWriter&) = delete;
  MeasuringWriter& operator=(const MeasuringWriter&) = delete;

  const Spool& sizes() const { return sizes_; }
  uint64_t header_bytes() const { return header_bytes_; }
  /// The format that is written. Valid after `write_header`.
  const RecordFormat* format() const { return format_; }

  Destination destination() const override {
    return {NullWriter::destination().path, {.on_add = &on_add_, .on_reserve = &on_reserve_}};
  }

  void write_header(const CommonHeader& header) override {
    format_ = header.layout().format;
    if (!format_->has_own_writer())
      header.replay([this](std::string_view bytes) { header_bytes_ += bytes.size(); });
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    if (format_->has_own_writer()) return;  // That writer counts in the room of the destination.
    record_bytes_ += fragment.size();
    if (last) on_add_(std::exchange(record_bytes_, 0));
  }

 private:
  Spool sizes_;
  std::function<void(uint64_t)> on_add_;
  std::function<void(uint64_t)> on_reserve_;
  const RecordFormat* format_ = nullptr;
  uint64_t header_bytes_ = 0;
  uint64_t record_bytes_ = 0;
};

/// Passes records on, and keeps their words.
class WordTap final : public RecordSink {
 public:
  WordTap(RecordSink& next, Spool& words) : next_(next), words_(words) {}

  void write(uint64_t word, std::string_view fragment, bool last) override {
    next_.write(word, fragment, last);
    if (last) words_.append_value(word);
  }

 private:
  RecordSink& next_;
  Spool& words_;
};

/// Ends each shard where one machine would, and gives a portion as many shards as it has room for.
std::vector<Portion> apportion_shards(const Apportion& step, const WorkOutput& output,
                                      OutlineReader& outline) {
  const uint64_t most_bytes = output.sharding.shard_bytes.value_or(UINT64_MAX);
  const uint64_t room = most_bytes - std::min(most_bytes, step.outlines.front().header_bytes);
  constexpr uint64_t kMostShardsOfAPortion = 256;
  std::vector<Portion> portions;
  uint64_t all_shards = 0;
  for (uint64_t first = 0; first < outline.records();) {
    const uint64_t start = outline.offset_of(first);
    Portion portion = outline.portion_of(first, first + 1);
    uint64_t end = first;
    uint64_t offset = start;
    // One more shard goes in if that brings the portion nearer to its size.
    for (portion.files = 0;
         end < outline.records() && portion.files < kMostShardsOfAPortion &&
         (portion.files == 0 ||
          offset - start + (offset - start) / portion.files / 2 < step.portion_bytes);
         ++portion.files) {
      check_shard_count(output.name, ++all_shards);
      const uint64_t by_records = end + std::min(output.sharding.shard_records.value_or(UINT64_MAX),
                                                 outline.records() - end);
      const uint64_t by_bytes =
          outline.record_at(offset + std::min(room, outline.bytes() - offset));
      end = std::max(std::min(by_records, by_bytes), end + 1);
      offset = outline.offset_of(end);
    }
    portion.records = end - first;
    portion.words.last = outline.portion_of(end - 1, end).words.last;
    portions.push_back(portion);
    first = end;
  }
  return portions;
}

/// Cuts a single file at fixed offsets, even within records. A compressed file is cut where one
/// machine would begin a frame, so it gets the same bytes.
std::vector<Portion> apportion_slices(const Apportion& step, bool is_compressed,
                                      OutlineReader& outline) {
  const uint64_t header = step.outlines.front().header_bytes;
  const uint64_t size = header + outline.bytes();
  const uint64_t unit = is_compressed ? EncoderLinks::kFrameBytes : Delegation::alignment_for(size);
  const uint64_t slice_bytes = divide_up(step.portion_bytes, unit) * unit;
  std::vector<Portion> portions;
  for (uint64_t offset = 0; offset < size; offset += slice_bytes) {
    const Extent slice{offset, std::min(slice_bytes, size - offset)};
    const auto record_at = [&](uint64_t byte) {
      return outline.record_at(byte - std::min(byte, header));
    };
    const uint64_t first = record_at(slice.offset);
    const uint64_t records_offset = header + outline.offset_of(first);
    Portion& portion =
        portions.emplace_back(outline.portion_of(first, record_at(slice.end() - 1) + 1));
    portion.files = 0;
    portion.records_offset = records_offset;
    portion.slice = slice;
  }
  return portions;
}

}  // namespace

FindTypes::Result FindTypes::run(Site& site) const {
  NullWriter target(site.work().outputs[output].name);
  Result result{site.shape(output, target)->conversion(0).value().first_type()};
  TypeFinder finder(target, result.types);
  merge_runs(site.scratch(), stretch.runs, stretch.words, site.context(), finder);
  return result;
}

Outline::Result Outline::run(Site& site) const {
  Context& context = site.context();
  Result result{};
  ScratchWriter file(site.scratch(), context);
  const auto add = [&](uint64_t word, uint64_t size) {
    ++result.records;
    file.write_value(OutlineEntry{word, result.bytes += size});
  };

  const WorkOutput& own = site.work().outputs[output];
  MeasuringWriter target(own.name, context);
  OutputChain chain(site, output, target, types);
  // If only the number of records ends a shard, their sizes need not be exact.
  const bool needs_sizes = own.sharding.shard_bytes || !own.sharding.shard_records;
  if (needs_sizes && chain.converts(target.format())) {
    Spool words(context, kMiB);
    WordTap tap(chain.writer(), words);
    merge_runs(site.scratch(), stretch.runs, stretch.words, context, tap);
    chain.writer().finish();
    SpoolReader sizes(target.sizes());
    for (SpoolReader reader(words); !reader.at_end();)
      add(reader.take_value<uint64_t>(), sizes.take_value<uint64_t>());
  } else {
    for_each_size(site.scratch(), stretch.runs, stretch.words, context, add);
  }
  result.header_bytes = target.header_bytes();
  result.file = file.finish();
  return result;
}

Apportion::Result Apportion::run(Site& site) const {
  const WorkOutput& own = site.work().outputs[output];
  OutlineReader outline(site, outlines);
  if (is_sharded(own.sharding)) return {apportion_shards(*this, own, outline)};
  return {apportion_slices(*this, is_compressed, outline)};
}

}  // namespace ladle::cluster
