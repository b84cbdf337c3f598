#include "formats/moment.hpp"

#include <chrono>
#include <tuple>

namespace ladle {
namespace {

/// Reads a text from the front. A step that does not fit takes nothing.
class MomentReader {
 public:
  explicit MomentReader(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }

  /// Takes one of `signs` and then a number. Without `signs`, it takes only the number.
  std::optional<int> number(std::string_view signs, size_t fewest_digits, size_t most_digits) {
    if (!signs.empty() && (rest_.empty() || signs.find(rest_.front()) == std::string_view::npos))
      return std::nullopt;
    const size_t begin = signs.empty() ? 0 : 1;
    size_t end = begin;
    int value = 0;
    for (; is_digit(end) && end - begin < most_digits; ++end)
      value = value * 10 + (rest_[end] - '0');
    if (end - begin < fewest_digits) return std::nullopt;
    rest_.remove_prefix(end);
    return value;
  }

  bool take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  bool is_digit(size_t at) const {
    return at < rest_.size() && rest_[at] >= '0' && rest_[at] <= '9';
  }

 private:
  std::string_view rest_;
};

std::optional<std::chrono::year_month_day> read_date(MomentReader& reader) {
  std::optional<int> year = reader.number("", 4, 4);
  std::optional<int> month;
  std::optional<int> day;
  if (year) {
    const std::string_view sign = reader.rest().substr(0, 1);
    month = reader.number("-/.", 1, 2);
    if (!month) return std::nullopt;
    day = reader.number(sign, 1, 2);
    if (!day && sign == "-") day = 1;
  } else {
    day = reader.number("", 1, 2);
    month = reader.number(".", 1, 2);
    year = reader.number(".", 4, 4);
  }
  if (!year || !month || !day || reader.is_digit(0)) return std::nullopt;
  const auto date = std::chrono::year(*year) / *month / *day;
  return date.ok() ? std::optional(date) : std::nullopt;
}

void read_zone(MomentReader& reader, Moment& moment) {
  const int sign = reader.rest().starts_with('-') ? -1 : 1;
  if (reader.take("Z") || reader.take(" UTC")) {
    moment.zone = 0;
  } else if (const std::optional<int> hours = reader.number("+-", 2, 2)) {
    reader.take(":");
    moment.zone = sign * (*hours * 3600 + reader.number("", 2, 2).value_or(0) * 60);
  }
}

void read_time(MomentReader& reader, Moment& moment) {
  MomentReader trial = reader;
  std::optional<int> hour = trial.number("T ", 1, 2);
  const std::optional<int> minute = trial.number(":", 2, 2);
  if (!hour || !minute) return;
  reader = trial;
  moment.seconds += *minute * 60 + reader.number(":", 2, 2).value_or(0);
  std::int64_t scale = 1'000'000'000;
  for (std::string_view signs = ".,"; const auto digit = reader.number(signs, 1, 1); signs = "")
    moment.nanoseconds += *digit * (scale /= 10);
  if (reader.take(" AM") || reader.take(" am")) {
    *hour %= 12;
  } else if (reader.take(" PM") || reader.take(" pm")) {
    *hour = *hour % 12 + 12;
  }
  moment.seconds += *hour * 3600;
  read_zone(reader, moment);
}

}  // namespace

int Moment::compare(const Moment& other) const {
  const std::int64_t ahead = zone && other.zone ? *zone - *other.zone : 0;
  const auto order =
      std::tuple(seconds - ahead, nanoseconds) <=> std::tuple(other.seconds, other.nanoseconds);
  return int{order > 0} - int{order < 0};
}

std::optional<Moment> take_moment(std::string_view& text) {
  MomentReader reader(text);
  const auto date = read_date(reader);
  if (!date) return std::nullopt;
  Moment moment{std::chrono::sys_seconds(std::chrono::sys_days(*date)).time_since_epoch().count()};
  read_time(reader, moment);
  text = reader.rest();
  return moment;
}

}  // namespace ladle
