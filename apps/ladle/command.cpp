#include "command.hpp"

#include <algorithm>
#include <stdexcept>

namespace ladle::cli {
namespace {

OptionList::iterator find_option(OptionList& options, std::string_view long_name) {
  const auto found = std::ranges::find(options, long_name, &Option::long_name);
  if (found == options.end()) throw std::logic_error("no option " + std::string(long_name));
  return found;
}

}  // namespace

void Command::add(const OptionList& more) {
  options.insert(options.end(), more.begin(), more.end());
}

void Command::add_before(std::string_view long_name, const OptionList& more) {
  options.insert(find_option(options, long_name), more.begin(), more.end());
}

void Command::note_use_of(std::string_view long_name, bool& is_given) {
  Setter& setter = find_option(options, long_name)->setter;
  setter.read = [read = std::move(setter.read), &is_given](std::string_view text) {
    read(text);
    is_given = true;
  };
}

}  // namespace ladle::cli
