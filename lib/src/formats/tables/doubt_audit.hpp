#pragma once

#include <functional>
#include <memory>
#include <string>

#include "formats/record_format.hpp"

namespace ladle {

/// Judges rows one by one, each without regard to the others.
class RowJudge {
 public:
  virtual ~RowJudge() = default;

  /// What makes the row doubtful, as the end of a sentence about it; empty so far if nothing does.
  /// After a doubt, it is asked no more.
  virtual std::string doubt_about(std::string_view fragment, bool last) = 0;

  /// The whole rows at the start of the data.
  virtual std::vector<std::string_view> rows_of_head(std::string_view data) const = 0;
};

using JudgeMaker = std::function<std::unique_ptr<RowJudge>()>;

/// Makes a note of the first doubtful row; a job gets one such note at most. Null if nobody would
/// hear it.
std::unique_ptr<RecordAudit> make_doubt_audit(const AuditSetting& setting, JudgeMaker make_judge);

}  // namespace ladle
