#include "shaping/holdout.hpp"

#include "shaping/output_shaping.hpp"

namespace ladle {
namespace {

constexpr uint32_t kHoldoutSalt = 3;

/// A copy opens columns of its own, so that each thread can have one.
class HoldoutTest {
 public:
  HoldoutTest(const Population& source, ColumnList key, double fraction, uint64_t seed)
      : source_(source),
        key_(std::move(key)),
        threshold_(static_cast<__uint128_t>(fraction * 0x1p64)),
        salt_(ValueHash::salt_of(seed, kHoldoutSalt)) {}
  HoldoutTest(const HoldoutTest& other)
      : source_(other.source_),
        key_(other.key_),
        threshold_(other.threshold_),
        salt_(other.salt_) {}

  bool operator()(std::string_view record, const Layout& layout) {
    return (key_.empty() ? hash_of_record(record, layout) : hash_of_key(record, layout))
               .salted(salt_) < threshold_;
  }

 private:
  ValueHash hash_of_key(std::string_view record, const Layout& layout) {
    if (!columns_.value) columns_ = source_.columns().open({.value = key_, .has_keys = true});
    RowValues row;
    const Record whole{0, record};
    size_t done = 0;
    columns_.read({&whole, 1}, layout, UINT64_MAX, {&row, 1}, done);
    return row.value;
  }

  /// The sum over the values does not depend on their order, or on nulls and empty values.
  ValueHash hash_of_record(std::string_view record, const Layout& layout) {
    const bool is_log_line = layout.format == &kJsonLines && !trimmed(record).starts_with('{');
    if (is_log_line || !has_named_values(layout))
      return ValueHash::of(
          layout.format->is_binary || layout.has_fixed_size() ? record : layout.text_of(record));
    if (!splitter_) splitter_.emplace(source_);
    ValueHash sum;
    for (const NamedValue& value : splitter_->split(record, layout)) {
      const std::string_view text = plain_spelling(text_.plain(value), {});
      if (text.empty() || splitter_->is_from_folder(value)) continue;
      const ValueHash hash = ValueHash::of(named_.assign(value.name).append(1, '\0').append(text));
      sum = {sum.high + hash.high, sum.low + hash.low};
    }
    return sum;
  }

  const Population& source_;
  ColumnList key_;
  __uint128_t threshold_;
  uint64_t salt_;
  RowColumns columns_;
  std::optional<RowSplitter> splitter_;
  ValueText text_;
  std::string named_;
};

}  // namespace

RowFilter::Holdout holdout_by_hash(const Population& source, const ColumnList& key, double fraction,
                                   uint64_t seed) {
  RowFilter::Holdout holdout{HoldoutTest(source, key, fraction, seed),
                             source.columns().open({.value = key, .has_keys = true}).leaves()};
  if (const auto& schema = source.header().layout().schema)
    schema->list_written_leaves(holdout.leaves);
  return holdout;
}

}  // namespace ladle
