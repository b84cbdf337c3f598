#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <set>

#include "formats/intent.hpp"
#include "formats/parquet/schema.hpp"
#include "readers/mate_finder.hpp"
#include "scan/input.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// The header that several inputs share. It keeps the first, and holds the others against it.
class CommonHeader {
 public:
  CommonHeader(Context& context, Intent intent) : bytes_(context, 0), intent_(std::move(intent)) {}
  /// For records that ladle has made itself.
  CommonHeader(Context& context, Layout layout, std::string_view bytes);

  /// Has `input` read its head. Throws InputError if its header or its format is another.
  /// Byte-order marks, CR LF, empty lines and what the format calls inessential may differ, and an
  /// empty input agrees with any. It also throws if the input is the mate of another. Thread-safe
  /// once it is set.
  void admit(Input& input);

  /// After that, for Parquet: gives `input` the common table, which the first footer makes and the
  /// others may change. Not thread-safe.
  parquet::Table& admit(const parquet::Footer& footer, const parquet::Schema& schema, Input& input);
  /// The first function that is offered gives the table its unordered categories, if anyone needs
  /// them.
  void offer_categories(std::function<void(parquet::Table&)> read) {
    if (!has_category_source()) read_categories_ = std::move(read);
  }
  bool has_category_source() const { return static_cast<bool>(read_categories_); }
  void read_categories() const;
  /// What the first of those calls: see parquet::keys_of_text.
  void find_text_keys_with(std::function<std::set<std::string>()> find) {
    find_text_keys_ = std::move(find);
  }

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
  std::unique_ptr<RecordAudit> make_audit(RecordSink* next, Cohesion cohesion) const;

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

  Spool bytes_;
  Intent intent_;
  std::string name_;
  Layout layout_;
  std::mutex merger_mutex_;
  std::shared_ptr<parquet::Table> table_;
  std::function<void(parquet::Table&)> read_categories_;
  mutable bool has_read_categories_ = false;
  std::function<std::set<std::string>()> find_text_keys_ = [] { return std::set<std::string>(); };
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
