#include "formats/tables/doubt_audit.hpp"

#include <fmt/core.h>

#include <atomic>

#include "base/text.hpp"

namespace ladle {
namespace {

class DoubtAudit final : public RecordAudit {
 public:
  DoubtAudit(const AuditSetting& setting, JudgeMaker make_judge)
      : monitor_(setting.monitor),
        next_(setting.next),
        make_judge_(std::move(make_judge)),
        judge_(make_judge_()) {}

  void look_at_head(std::string_view data) override {
    uint64_t position = 0;
    for (const std::string_view row : judge_->rows_of_head(data)) write(position++, row, true);
  }

  void write(uint64_t position, std::string_view fragment, bool last) override {
    if (next_ != nullptr) next_->write(position, fragment, last);
    if (!has_noted_) note(position, judge_->doubt_about(fragment, last));
  }

  void flush() override { next_->flush(); }

  std::unique_ptr<SinkBatch> make_batch() override {
    std::unique_ptr<SinkBatch> next = next_->make_batch();
    return next ? std::make_unique<Batch>(*this, std::move(next)) : nullptr;
  }

 private:
  class Batch final : public SinkBatch {
   public:
    Batch(DoubtAudit& audit, std::unique_ptr<SinkBatch> next)
        : audit_(audit), next_(std::move(next)), judge_(audit.make_judge_()) {}

    void begin(size_t count) override { next_->begin(count); }

    void take(std::span<const Record> records) override {
      next_->take(records);
      if (audit_.has_noted_) return;
      for (size_t i = 0; i < records.size() && doubt_.empty(); ++i) {
        position_ = records[i].position;
        if (std::string doubt = judge_->doubt_about(records[i].bytes, true); !doubt.empty()) {
          doubt_ = std::move(doubt);
        }
      }
    }

    void end() override {
      next_->end();
      audit_.note(position_, doubt_);
    }

   private:
    DoubtAudit& audit_;
    std::unique_ptr<SinkBatch> next_;
    std::unique_ptr<RowJudge> judge_;
    uint64_t position_ = 0;
    std::string doubt_;
  };

  void note(uint64_t position, std::string_view doubt) {
    if (doubt.empty() || has_noted_.exchange(true)) return;
    monitor_.note_once("doubtful row", fmt::format("row {} {}", with_commas(position + 1), doubt));
  }

  const Monitor& monitor_;
  RecordSink* next_;
  JudgeMaker make_judge_;
  std::unique_ptr<RowJudge> judge_;
  std::atomic<bool> has_noted_ = false;
};

}  // namespace

std::unique_ptr<RecordAudit> make_doubt_audit(const AuditSetting& setting, JudgeMaker make_judge) {
  if (!setting.monitor.takes_notes()) return nullptr;
  return std::make_unique<DoubtAudit>(setting, std::move(make_judge));
}

}  // namespace ladle
