#include "shaping/holdout.hpp"

#include <fmt/format.h>

#include <charconv>

#include "formats/numbers.hpp"
#include "shaping/output_shaping.hpp"

namespace ladle {
namespace {

constexpr uint32_t kHoldoutSalt = 3;

ValueHash sum_of(const ValueHash& first, const ValueHash& second) {
  return {first.high + second.high, first.low + second.low};
}

ValueHash hash_under_name(std::string_view name, const ValueHash& value) {
  if (value == ValueHash()) return value;
  return ValueHash::of(
      std::string(reinterpret_cast<const char*>(&value), sizeof value).append(name));
}

/// A hash that is equal for the spellings of one value, which a conversion may make equal: 1.5 and
/// 1.50, or JSON with other spaces, escapes or orders of fields. It is zero for an empty value.
ValueHash hash_of_meaning(std::string_view text, size_t depth = 0) {
  constexpr size_t kDeepest = 30;
  text = trimmed(text);
  if (text.empty() || text == "null") return {};
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  // A double does not hold all digits of a long ID.
  const bool is_long_integer =
      text.size() > 15 && text.find_first_of(".e") == std::string_view::npos;
  if (error == std::errc() && end == text.data() + text.size() && !is_long_integer)
    return ValueHash::of(fmt::format("{}", number + 0.0));
  if ((text.front() != '{' && text.front() != '[') || depth == kDeepest) return ValueHash::of(text);
  LenientJson json;
  JsonItems items(text);
  ValueHash sum;
  for (size_t index = 0; const std::optional<JsonItem> item = items.next(); ++index) {
    const ValueHash value = hash_of_meaning(json.text_of(item->value), depth + 1);
    sum = sum_of(
        sum, hash_under_name(item->key.empty() ? std::to_string(index) : json.text_of(item->key),
                             value));
  }
  return items.has_ended_well() ? sum : ValueHash::of(text);
}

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
    columns_.read({&whole, 1}, layout, UINT64_MAX, {&row, 1}, done);  // It refuses an empty key.
    return hash_of_meaning(columns_.value->plain_value(record, layout));
  }

  /// The sum over the values does not depend on their order, or on nulls and empty values.
  ValueHash hash_of_record(std::string_view record, const Layout& layout) {
    const bool is_log_line = is_json(*layout.format) && !trimmed(record).starts_with('{');
    if (is_log_line || !has_named_values(layout))
      return ValueHash::of(
          layout.format->is_binary || layout.has_fixed_size() ? record : layout.text_of(record));
    if (!splitter_) splitter_.emplace(source_);
    ValueHash sum;
    for (const NamedValue& value : splitter_->split(record, layout)) {
      const std::string_view number =
          value.kind == NamedValue::Kind::comma_cell ? text_.as_number(value) : "";
      const bool is_number = read_number(number, DecimalMark::point).has_value();
      sum = sum_of(sum, hash_under_name(value.name,
                                        hash_of_meaning(is_number ? number : text_.plain(value))));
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
