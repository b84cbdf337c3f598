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

/// The one header that stands for all inputs of a population.
///
/// Every input passes through `admit`. The first input that is not empty supplies the header and
/// the layout. Each later input is validated against them, because all records go to the output
/// under one header. In some formats a later input may also add to the header: see `merges`.
/// Finally, `replay` gives the header to a writer.
class CommonHeader {
 public:
  CommonHeader(Context& context, Intent intent)
      : monitor_(context), bytes_(context, 0), intent_(std::move(intent)) {}
  /// Makes a header from `bytes`, for records that ladle generates and does not read from an input.
  CommonHeader(Context& context, Layout layout, std::string_view bytes);

  /// Reads the head of `input`, and validates it against the common header. Throws InputError if
  /// the input has a different header or format, or if it is the mate of another input.
  ///
  /// Inputs may differ in byte-order marks, CR LF, empty lines and whatever the format calls
  /// inessential. An empty input agrees with every header.
  ///
  /// Thread-safe once `is_set()` is true.
  void admit(Input& input, Context& context);

  /// Sets the common schema. The reader of a format that has a schema in place of a header calls
  /// this.
  void set_schema(std::shared_ptr<CommonSchema> schema) { layout_.schema = std::move(schema); }
  /// Returns the partition keys that the folder names of all inputs show. It is a function so that
  /// the keys are computed only on demand.
  std::function<PartitionKeys()> partition_keys = [] { return PartitionKeys(); };

  /// Whether the first page of records contains `text`.
  bool head_mentions(std::string_view text) const {
    return first_data_.find(text) != std::string::npos;
  }
  /// Whether the records of `other` could stand under this header.
  bool agrees_with(const CommonHeader& other) const;

  const Intent& intent() const { return intent_; }

  /// Whether an input that is not empty has been admitted.
  bool is_set() const { return is_set_; }
  /// The name and the layout of the first input that is not empty, which stand for all inputs.
  /// Until such an input is admitted, they are the name and the layout of the first input.
  const std::string& name() const { return name_; }
  const Layout& layout() const { return layout_; }

  /// Returns what is needed to look up a column. For a table without a header, the result has no
  /// column names.
  ColumnSource columns() const;
  NameMeanings& meanings() const { return *meanings_; }
  /// Whether the row of column names is too long to hold in memory. `columns()` then has no names.
  bool has_overlong_names() const;

  /// Whether any input admitted so far begins with paired alignments.
  bool has_pairs() const { return has_pairs_; }
  /// Whether later inputs can add to the header. If so, the inputs must be admitted in order, and
  /// before `replay` is called.
  bool merges() const { return merger_ != nullptr; }
  /// Returns a digest that changes whenever an input adds to the header.
  uint64_t digest_of_additions() const { return merger_ ? merger_->digest() : 0; }

  /// Returns the format's audit, which checks records on their way to `next`. Returns null if the
  /// format has no audit, or if the audit would only make notes and nobody listens for notes.
  std::unique_ptr<RecordAudit> make_audit(RecordSink* next, KeptTogether kept_together) const;

  /// Declares that the output will not keep the record order of a single input. `replay` then gives
  /// a header that does not claim that the records are sorted.
  void disclaim_order() { keeps_order_ = false; }

  /// Passes the header to `consume`, preceded by the byte-order mark if there is one.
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
  std::string first_data_;
  Layout layout_;
  Mutex merger_mutex_;
  std::unique_ptr<HeaderMerger> merger_;
  mutable std::atomic<bool> is_replayed_ = false;
  std::atomic<bool> has_pairs_ = false;
  MateFinder mates_;
  std::shared_ptr<NameMeanings> meanings_ = std::make_shared<NameMeanings>();
  bool is_set_ = false;
  uint64_t digest_ = 0;
  bool keeps_order_ = true;
  bool has_byte_order_mark_ = false;
};

}  // namespace ladle
