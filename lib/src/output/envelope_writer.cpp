#include "output/envelope_writer.hpp"

#include "output/format_writer.hpp"

namespace ladle {
namespace {

class EnvelopeWriter final : public RecordWriter {
 public:
  EnvelopeWriter(RecordWriter& target, Context& context, size_t siblings)
      : target_(target),
        context_(context),
        open_record_(context, kMiB / siblings),
        waiting_(context, context.memory(budget::kConvertedRows) / siblings) {}

  void write_header(const CommonHeader& header) override {
    std::string bytes;
    header.replay([&](std::string_view fragment) { bytes += fragment; });
    envelope_ = header.layout().format->envelope(bytes);
    room_ = target_.destination().room;
    room_.reserve(envelope_.opening(0).size() + envelope_.closing.size());
    target_.write_header(empty_header_.emplace(context_, header.layout(), ""));
  }

  /// A record's size decides its shard, so the record waits until it is complete.
  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    if (!last) return open_record_.append(fragment);
    begin_record(open_record_.size() + fragment.size());
    if (open_record_.size() > 0) {
      open_record_.replay(0, open_record_.size(),
                          [this](std::string_view bytes) { records().write(0, bytes, false); });
      open_record_.clear();
    }
    records().write(0, fragment, true);
  }

  std::unique_ptr<SinkBatch> make_batch() override {
    return make_row_batch([this](const RowBlock& rows) {
      for (size_t row = 0; row < rows.size(); ++row) write(0, rows.row(row), true);
    });
  }

  void flush() override { target_.flush(); }

  bool restart() override {
    open_record_.clear();
    waiting_.clear();
    return target_.restart();
  }

  void finish() override {
    end_file();
    target_.finish();
  }

  Destination destination() const override { return target_.destination(); }
  std::vector<ByteSink*> files() override { return target_.files(); }

 private:
  struct Body final : RecordSink {
    explicit Body(EnvelopeWriter& owner) : writer(owner) {}
    void write(uint64_t /*position*/, std::string_view fragment, bool /*last*/) override {
      writer.put(fragment);
    }

    EnvelopeWriter& writer;
  };

  RecordSink& records() { return filter_ ? *filter_ : body_; }

  void begin_record(uint64_t size) {
    size += envelope_.separator.size();
    if (!room_.fits(size)) {
      end_file();
      target_.next_file();
    }
    if (room_.records > 0) {
      put(envelope_.separator);
    } else if (!envelope_.states_count) {
      put(envelope_.opening(0));
    }
    if (room_.records == 0 && envelope_.make_filter != nullptr)
      filter_ = envelope_.make_filter(body_);
    room_.add(size);
  }

  void put(std::string_view bytes) {
    envelope_.states_count ? waiting_.append(bytes) : target_.write(0, bytes, false);
  }

  void end_file() {
    if (envelope_.states_count || room_.records == 0)
      target_.write(0, envelope_.opening(room_.records), false);
    uint64_t done = 0;
    waiting_.replay(0, waiting_.size(), [&](std::string_view bytes) {
      target_.write(0, bytes, false);
      context_.progress("writing", done += bytes.size(), waiting_.size());
    });
    waiting_.clear();
    target_.write(0, envelope_.closing, true);
    room_.clear();
  }

  RecordWriter& target_;
  Context& context_;
  Envelope envelope_;
  ShardRoom room_;
  std::optional<CommonHeader> empty_header_;
  Spool open_record_;
  /// The records of the current file, if its opening states their number.
  Spool waiting_;
  Body body_{*this};
  std::unique_ptr<RecordSink> filter_;
};

}  // namespace

std::unique_ptr<RecordWriter> make_envelope_writer(RecordWriter& target, Context& context,
                                                   size_t siblings) {
  return std::make_unique<EnvelopeWriter>(target, context, siblings);
}

}  // namespace ladle
