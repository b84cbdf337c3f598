#pragma once

#include <atomic>
#include <functional>

#include "base/mutex.hpp"
#include "formats/intent.hpp"
#include "formats/partitions.hpp"
#include "readers/mate_finder.hpp"
#include "scan/input.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// The header that several inputs share. It keeps the first, and holds the others against it.
class CommonHeader {
 public:
  CommonHeader(Context& context, Intent intent)
      : monitor_(context), bytes_(context, 0), intent_(std::move(intent)) {}
  /// For records that ladle has made itself.
  CommonHeader(Context& context, Layout layout, std::string_view bytes);

  /// Has `input` read its head. Throws InputError if its header or its format is another.
  /// Byte-order marks, CR LF, empty lines and what the format calls inessential may differ, and an
  /// empty input agrees with any. It also throws if the input is the mate of another. Thread-safe
  /// once it is set.
  void admit(Input& input, Context& context);

  /// For the reader of a format that has a schema in place of a header.
  void set_schema(std::shared_ptr<CommonSchema> schema) { layout_.schema = std::move(schema); }
  /// What the folders of all inputs show about their keys. It is worked out when it is asked for.
  std::function<PartitionKeys()> partition_keys = [] { return PartitionKeys(); };

  const Intent& intent() const { return intent_; }

  /// Whether an input that is not empty has been admitted.
  bool is_set() const { return is_set_; }
  /// Those of that input, which stand for all; until then, those of the first.
  const std::string& name() const { return name_; }
  const Layout& layout() const { return layout_; }

  /// It has no names for a table without a header.
  ColumnSource columns() const;
  /// Nor for one whose row of names is too long to be held.
  bool has_overlong_names() const;

  /// Whether any input so far begins with paired alignments.
  bool has_pairs() const { return has_pairs_; }
  /// Whether later inputs can add to the header. They must then be admitted in their order, and
  /// before it is replayed.
  bool merges() const { return merger_ != nullptr; }
  /// It changes whenever an input adds to the header.
  uint64_t digest_of_additions() const { return merger_ ? merger_->digest() : 0; }

  /// Null if the format has none, or nobody would hear its notes.
  std::unique_ptr<RecordAudit> make_audit(RecordSink* next, KeptTogether kept_together) const;

  /// Says that the records will not come in the order of one input, so that `replay` must not claim
  /// that they are sorted.
  void disclaim_order() { keeps_order_ = false; }

  /// Passes on the header, led by its byte-order mark.
  void replay(const ByteConsumer& consume) const;

 private:
  std::vector<std::string> column_names() const;
  void check_agrees(const Input& input, const Spool& header, uint64_t digest) const;
  [[noreturn]] void refuse_other_columns(const Input& input, const Spool& header) const;
  void merge(const Input& input, const Spool& header);
  void look_at_head(std::string_view data) const;

  const Monitor& monitor_;
  Spool bytes_;
  Intent intent_;
  std::string name_;
  Layout layout_;
  Mutex merger_mutex_;
  std::unique_ptr<HeaderMerger> merger_;
  mutable std::atomic<bool> is_replayed_ = false;
  std::atomic<bool> has_pairs_ = false;
  MateFinder mates_;
  bool is_set_ = false;
  uint64_t digest_ = 0;
  bool keeps_order_ = true;
  bool marked_ = false;
};

}  // namespace ladle
