#pragma once

#include "scan/input.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// The header that several inputs share. It keeps the first, and holds the others against it.
class CommonHeader {
 public:
  explicit CommonHeader(Context& context) : bytes_(context, 0) {}

  /// Has `input` read its head. Throws InputError if its header or its format is another.
  /// Byte-order marks, CR LF, empty lines and FASTA comments may differ, and an empty input agrees
  /// with any.
  void describe(Input& input);

  bool is_set() const { return first_ != nullptr; }
  const Input& input() const { return *first_; }

  /// The fields of a table's header row; none if there is no header.
  std::vector<std::string> column_names() const;

  /// Null if the format has none, or nobody would hear its notes.
  std::unique_ptr<RecordAudit> make_audit(RecordSink* next) const;

  /// Passes on the header, led by its byte-order mark.
  void replay(const ByteConsumer& consume) const;

 private:
  Spool bytes_;
  const Input* first_ = nullptr;
  uint64_t digest_ = 0;
  bool marked_ = false;
};

}  // namespace ladle
