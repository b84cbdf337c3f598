#include "jobs/output_log.hpp"

#include <array>
#include <charconv>

#include "spill/spool_reader.hpp"

namespace ladle {

class OutputLog::Batch final : public SinkBatch {
 public:
  Batch(OutputLog& log, std::unique_ptr<SinkBatch> next) : log_(log), next_(std::move(next)) {}

  void begin(size_t count) override {
    log_.count_ += count;
    next_->begin(count);
  }

  void take(std::span<const Record> records) override {
    if (log_.positions_) {
      for (const Record& record : records) positions_.push_back(record.position);
    }
    next_->take(records);
  }

  void end() override {
    if (log_.positions_) {
      for (const uint64_t position : positions_) log_.positions_->append_value(position);
    }
    positions_.clear();
    next_->end();
  }

 private:
  OutputLog& log_;
  std::unique_ptr<SinkBatch> next_;
  std::vector<uint64_t> positions_;
};

void OutputLog::write(uint64_t position, std::string_view fragment, bool last) {
  count_ += last ? 1 : 0;
  if (last && positions_) positions_->append_value(position);
  next_.write(position, fragment, last);
}

std::unique_ptr<SinkBatch> OutputLog::make_batch() {
  std::unique_ptr<SinkBatch> next = next_.make_batch();
  return next ? std::make_unique<Batch>(*this, std::move(next)) : nullptr;
}

void OutputLog::write_positions(RecordSink& writer, const Order& order, uint64_t memory,
                                Context& context, uint64_t first) const {
  std::optional<Reorderer> reorderer;
  if (order) reorderer.emplace(order, context, memory);
  SpoolReader reader(positions_.value());
  Matches::Reader matches(population_->matches());
  for (uint64_t done = 0; !reader.at_end(); ++done) {
    const auto position = reader.take_value<uint64_t>();
    write_decimal(
        reorderer ? *reorderer : writer,
        first + (population_->is_filtered() ? matches.input_position_of(position) : position));
    if (done % (64 * kKiB) == 0) context.progress("positions", done, count_);
  }
  if (reorderer) std::move(*reorderer).drain(writer);
}

void write_decimal(RecordSink& writer, uint64_t position) {
  std::array<char, 24> line;
  char* end = std::to_chars(line.data(), &line.back(), position).ptr;
  *end++ = '\n';
  writer.write(position, {line.data(), end}, true);
}

}  // namespace ladle
