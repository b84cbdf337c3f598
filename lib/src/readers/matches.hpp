#pragma once

#include <array>
#include <vector>

#include "positions/position_cursor.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Which records have passed a filter, as one bit for each record of the input. It translates
/// between *positions*, which count only those records, and *input positions*, which count all.
class Matches {
  static constexpr size_t kBlockBits = 8 * kPageSize;
  using Block = std::array<uint64_t, kBlockBits / 64>;

 public:
  Matches(const Resources& resources, uint64_t memory) : blocks_(resources, memory) {}

  /// The input positions must ascend.
  void add(uint64_t input_position);
  uint64_t size() const { return size_; }

  /// Translates positions, and is quickest if they ascend. Readers may be used on several threads
  /// at once, but not while another thread adds.
  class Reader {
   public:
    explicit Reader(const Matches& matches) : matches_(matches) {}

    /// `position` must be below the size.
    uint64_t input_position_of(uint64_t position);
    /// The record at `input_position` must have passed.
    uint64_t position_of(uint64_t input_position);

   private:
    /// Moves to the start of a block.
    void enter(size_t block);
    uint64_t word() const;

    const Matches& matches_;
    size_t block_ = SIZE_MAX;
    Block stored_{};
    bool is_stored_ = false;
    size_t word_ = 0;
    uint64_t before_word_ = 0;  // The number of matches before that word.
  };

 private:
  Spool blocks_;  // All blocks but the last.
  Block last_{};
  std::vector<uint64_t> before_block_ = {0};
  uint64_t size_ = 0;
};

/// Gives the input positions of the positions that another cursor gives. All matches must be known.
class InputPositionCursor final : public PositionCursor {
 public:
  InputPositionCursor(PositionCursor& positions, const Matches& matches, uint64_t input_records)
      : positions_(positions),
        reader_(matches),
        matches_(matches.size()),
        input_records_(input_records) {}

  double density() const override;

 private:
  PositionBatch refill(uint64_t limit) override;

  PositionCursor& positions_;
  Matches::Reader reader_;
  uint64_t matches_;
  uint64_t input_records_;
  std::vector<uint64_t> batch_;
};

/// Passes records on with their positions in place of their input positions.
class RenumberingSink final : public RecordSink {
 public:
  RenumberingSink(RecordSink& next, const Matches& matches)
      : next_(next), matches_(matches), reader_(matches) {}

  void write(uint64_t input_position, std::string_view fragment, bool last) override {
    next_.write(reader_.position_of(input_position), fragment, last);
  }
  void flush() override { next_.flush(); }
  std::unique_ptr<SinkBatch> make_batch() override;
  bool suits_a_batch(size_t count) override { return next_.suits_a_batch(count); }

 private:
  RecordSink& next_;
  const Matches& matches_;
  Matches::Reader reader_;
};

}  // namespace ladle
