#pragma once

#include <cstring>
#include <deque>

#include "output/record_writer.hpp"
#include "selection/reorderer.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {

/// Shuffles the parts of a split in one go. Each record goes through the shuffle after the number
/// of its part, so the memory does not depend on the number of parts.
class PartShuffle {
 public:
  PartShuffle(size_t parts, Order order, Context& context, uint64_t memory)
      : reorderer_(std::move(order), context, memory) {
    for (size_t part = 0; part < parts; ++part)
      entrances_.emplace_back(static_cast<PartNumber>(part), reorderer_, numbered_);
  }

  RecordSink& entrance(size_t part) { return entrances_[part]; }

  void drain(const std::vector<RecordSink*>& writers) && {
    Exit exit(writers);
    std::move(reorderer_).drain(exit);
  }

 private:
  class Entrance final : public RecordSink {
   public:
    Entrance(PartNumber part, RecordSink& next, std::string& room)
        : part_(part), next_(next), numbered_(room) {}

    void write(uint64_t position, std::string_view fragment, bool last) override {
      if (!std::exchange(is_open_, !last)) {
        const std::string_view start = fragment.substr(0, Frame::kLongestFragment - sizeof part_);
        fragment.remove_prefix(start.size());
        numbered_.assign(reinterpret_cast<const char*>(&part_), sizeof part_).append(start);
        next_.write(position, numbered_, last && fragment.empty());
        if (fragment.empty()) return;
      }
      next_.write(position, fragment, last);
    }

   private:
    PartNumber part_;
    RecordSink& next_;
    std::string& numbered_;
    bool is_open_ = false;
  };

  class Exit final : public RecordSink {
   public:
    explicit Exit(const std::vector<RecordSink*>& writers) : writers_(writers) {}

    void write(uint64_t position, std::string_view fragment, bool last) override {
      if (!std::exchange(is_open_, !last)) {
        std::memcpy(&part_, fragment.data(), sizeof part_);
        fragment.remove_prefix(sizeof part_);
      }
      writers_[part_]->write(position, fragment, last);
    }

   private:
    const std::vector<RecordSink*>& writers_;
    PartNumber part_ = 0;
    bool is_open_ = false;
  };

  Reorderer reorderer_;
  std::string numbered_;  // The start of the current record, after the number of its part.
  std::deque<Entrance> entrances_;
};

}  // namespace ladle
