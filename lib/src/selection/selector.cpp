#include "selection/selector.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "selection/dispatcher.hpp"

namespace ladle {

std::unique_ptr<Selector> Selector::create(const SampleOptions& options) {
  std::unique_ptr<Selector> selector;
#define LADLE_SELECTOR(create) \
  if (!selector) selector = create(options);
#include "selection/selectors.def"
#undef LADLE_SELECTOR
  return selector;
}

void SelectionContext::deliver(const std::function<Positions()>& open, double density,
                               Repeats repeats, uint64_t first) const {
  Positions to_read = open();
  std::optional<Dispatcher> dispatcher;
  if (rest != nullptr || repeats == Repeats::keep) {
    dispatcher.emplace(std::move(to_read), selected, rest, context(), first);
    to_read = rest != nullptr ? all_positions() : distinct_of(open());
  }
  StreamCursor cursor(std::move(to_read), rest != nullptr ? 1 : density);
  end_stage(&Timings::positions);
  population.take(cursor, dispatcher ? *dispatcher : selected, first);
  end_stage(&Timings::fetch);
}

void note_if_short_of(Count count, const Report& report, Context& context, std::string_view which) {
  const uint64_t asked_for = count.of(report.records);
  if (asked_for <= report.sampled) return;
  context.note(fmt::format("asked for {}, but there {} only {}{}{}", counted(asked_for, "record"),
                           report.sampled == 1 ? "is" : "are", with_commas(report.sampled), which,
                           report.sampled > 0 ? "; taking all" : ""));
}

}  // namespace ladle
