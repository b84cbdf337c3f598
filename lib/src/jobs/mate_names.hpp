#pragma once

#include <memory>
#include <optional>
#include <string>

#include "base/record_sink.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// The names of the reads that were selected from one FASTQ mate.
class MateNames {
 public:
  struct Difference {
    uint64_t position;
    std::string ours;
    std::string theirs;
  };

  explicit MateNames(Context& context) : context_(context), names_(empty_spool()) {}

  /// Forgets all names. Returns a sink that passes records to `next` and stores their names.
  std::unique_ptr<RecordSink> start_recording(RecordSink& next);

  /// Returns the first pair of names that do not agree. MateCheck defines agreement.
  std::optional<Difference> first_difference(const MateNames& other) const;

 private:
  Spool empty_spool() const { return {context_, context_.memory(budget::kMateNames)}; }

  Context& context_;
  Spool names_;
};

}  // namespace ladle
