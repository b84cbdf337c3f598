#pragma once

#include "base/record_sink.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Records with their positions, kept in the order of their arrival, with sequential I/O only.
class RecordSpool final : public RecordSink {
 public:
  RecordSpool(Context& context, uint64_t memory) : spool_(context, memory) {}

  uint64_t records() const { return records_; }
  uint64_t bytes() const { return spool_.size(); }

  void write(uint64_t position, std::string_view fragment, bool last) override;

  void replay(RecordSink& sink) const;

 private:
  /// Precedes each fragment.
  struct [[gnu::packed]] Frame {
    uint64_t position;
    uint32_t size : 31;
    uint32_t last : 1;
  };

  Spool spool_;
  uint64_t records_ = 0;
  uint64_t fragments_ = 0;
};

}  // namespace ladle
