#pragma once

#include <functional>
#include <memory>
#include <string>

#include "formats/record_format.hpp"

namespace ladle {

/// Checks rows one at a time, each independently of the others.
class RowJudge {
 public:
  virtual ~RowJudge() = default;

  /// Takes the next fragment of a row. Returns what makes the row doubtful, worded to follow "row
  /// N". Returns an empty string if nothing is wrong so far. It is not called again after it has
  /// returned a doubt.
  virtual std::string doubt_about(std::string_view fragment, bool last) = 0;

  /// Returns the complete rows at the start of `data`.
  virtual std::vector<std::string_view> rows_of_head(std::string_view data) const = 0;
};

using JudgeMaker = std::function<std::unique_ptr<RowJudge>()>;

/// The audit makes a note about the first doubtful row. A job gets at most one such note. Returns
/// null if nobody receives notes.
std::unique_ptr<RecordAudit> make_doubt_audit(const AuditSetting& setting, JudgeMaker make_judge);

}  // namespace ladle
