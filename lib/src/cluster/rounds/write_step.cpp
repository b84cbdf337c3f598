// The steps that write into the client's outputs.

#include <algorithm>

#include "base/buffer.hpp"
#include "base/url.hpp"
#include "cluster/rounds/outputs.hpp"
#include "output/output_names.hpp"
#include "output/shard_queue.hpp"
#include "output/sharded_writer.hpp"

namespace ladle::cluster {
namespace {

/// Passes on the records of a portion, and drops those of its neighbours that have the same words.
class PortionSink final : public RecordSink {
 public:
  PortionSink(const Portion& portion, RecordSink& next) : portion_(portion), next_(next) {}

  void write(uint64_t word, std::string_view fragment, bool last) override {
    if (number_ >= portion_.skipped && number_ - portion_.skipped < portion_.records)
      next_.write(word, fragment, last);
    number_ += last ? 1 : 0;
  }

 private:
  const Portion& portion_;
  RecordSink& next_;
  uint64_t number_ = 0;
};

class ScratchSink final : public ByteSink {
 public:
  explicit ScratchSink(ScratchWriter& file) : ByteSink("a slice"), file_(file) {}

  void write(std::string_view bytes) override { file_.write(bytes); }
  bool restart() override { return false; }
  void publish() override {}
  void withdraw() noexcept override {}

 private:
  ScratchWriter& file_;
};

/// Writes one slice of a file, compressed as the whole file would be.
class SliceWriter final : public NullWriter {
 public:
  SliceWriter(const Write& step, const Location& name, ByteSink& sink, Context& context)
      : NullWriter(name), step_(step), sink_(sink), context_(context) {}

  void write_header(const CommonHeader& header) override {
    header_ = &header;
    header.replay([this](std::string_view bytes) { clip(header_offset_, bytes); });
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool /*last*/) override {
    clip(records_offset_, fragment);
  }

  void finish() override {
    if (step_.is_last) queue().end_file();
    queue().flush();
  }

 private:
  ShardQueue& queue() {
    if (!queue_) {
      // A list of positions has no header.
      const RecordFormat& format = header_ != nullptr ? *header_->layout().format : kLines;
      queue_.emplace(codec_of_output(destination().path, format), context_, 1).begin_file(sink_);
    }
    return *queue_;
  }

  /// Passes on what lies within the slice of `bytes`, which begin at `offset`. Advances `offset`.
  void clip(uint64_t& offset, std::string_view bytes) {
    const Extent slice = step_.portion.slice;
    const uint64_t begin = std::max(offset, slice.offset);
    const uint64_t end = std::min(offset + bytes.size(), slice.end());
    if (begin < end) queue().append(bytes.substr(begin - offset, end - begin));
    offset += bytes.size();
  }

  const Write& step_;
  ByteSink& sink_;
  Context& context_;
  const CommonHeader* header_ = nullptr;
  uint64_t header_offset_ = 0;
  uint64_t records_offset_ = step_.portion.records_offset;
  std::optional<ShardQueue> queue_;
};

void write_portion(const Write& step, Site& site, RecordWriter& target) {
  OutputChain chain(site, step.output, target, step.types);
  PortionSink own(step.portion, chain.writer());
  merge_runs(site.scratch(), step.runs, step.portion.words, site.context(), own);
  chain.writer().finish();
}

Write::Result write_slice(const Write& step, Site& site) {
  const Location& name = site.work().outputs[step.output].name;
  if (!step.delegations.empty()) {
    const auto sink =
        shared_writing_of(name).open_delegate(name, step.delegations.front(), site.context());
    SliceWriter target(step, name, *sink, site.context());
    write_portion(step, site, target);
    return {.receipts = {sink->receipt()}};
  }
  ScratchWriter file(site.scratch(), site.context());
  ScratchSink sink(file);
  SliceWriter target(step, name, sink, site.context());
  write_portion(step, site, target);
  const uint64_t bytes = file.size();
  return {.file = file.finish(), .bytes = bytes};
}

Write::Result write_files(const Write& step, Site& site) {
  const WorkOutput& output = site.work().outputs[step.output];
  std::vector<DelegateSink*> sinks;
  const auto open_next = [&](const Location& name, Context& context) {
    if (sinks.size() == step.delegations.size())
      throw Error(name_of_location(name) + ": a worker has cut other shards than the client");
    std::unique_ptr<DelegateSink> sink =
        shared_writing_of(name).open_delegate(name, step.delegations[sinks.size()], context);
    sinks.push_back(sink.get());
    return sink;
  };
  const std::unique_ptr<RecordWriter> target =
      is_sharded(output.sharding)
          ? make_sharded_writer({output.name, kShardDigits, step.files_before}, output.sharding,
                                open_next, site.context(), 1)
          : RecordWriter::create(Location(step.name), site.context(), 1, open_next);
  write_portion(step, site, *target);
  assert(sinks.size() == step.delegations.size());

  Write::Result result{};
  for (DelegateSink* sink : sinks) result.receipts.push_back(sink->receipt());
  return result;
}

}  // namespace

OutputChain::OutputChain(Site& site, size_t output, RecordWriter& target,
                         const std::optional<ColumnType>& types)
    : shaping_(site.work().outputs[output].role == WorkOutput::Role::positions
                   ? nullptr
                   : site.shape(output, target, types)),
      writer_(shaping_ ? *shaping_->writers().front() : target) {
  if (shaping_) shaping_->write_headers();
}

bool OutputChain::converts(const RecordFormat* written) const {
  return shaping_ && (shaping_->conversion(0) || written != &shaping_->read_format() ||
                      written->envelope != nullptr);
}

Write::Result Write::run(Site& site) const {
  return portion.files == 0 ? write_slice(*this, site) : write_files(*this, site);
}

Place::Result Place::run(Site& site) const {
  Context& context = site.context();
  const Location& name = site.work().outputs[output].name;
  const auto sink = shared_writing_of(name).open_delegate(name, delegation, context);
  const Buffer buffer(
      std::clamp<uint64_t>(context.memory(budget::kMergingRuns), 256 * kKiB, 8 * kMiB));
  for (const auto& [file, extent] : sources) {
    const std::unique_ptr<ByteSource> source = site.scratch().open(file, context);
    for (uint64_t done = 0; done < extent.size; done += buffer.size()) {
      const std::span piece(buffer.data(), std::min<uint64_t>(buffer.size(), extent.size - done));
      Scratch::read(*source, extent.offset + done, piece, context);
      sink->write({piece.data(), piece.size()});
      context.check_in();
    }
  }
  return {sink->receipt()};
}

}  // namespace ladle::cluster
