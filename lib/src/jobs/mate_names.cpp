#include "jobs/mate_names.hpp"

#include <algorithm>
#include <utility>

#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

constexpr size_t kLongestName = 1024;

/// Each entry is a position, a length and a name.
class NameRecorder final : public RecordSink {
 public:
  NameRecorder(Spool& names, RecordSink& next) : names_(names), next_(next) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    next_.write(position, fragment, last);
    if (!has_name_) {
      const size_t end = fragment.substr(0, kLongestName).find_first_of(" \t\r\n");
      name_ += fragment.substr(0, std::min(end, kLongestName - name_.size()));
      has_name_ = end != std::string_view::npos || name_.size() == kLongestName;
    }
    if (!last) return;
    names_.append_value(position);
    names_.append_value(static_cast<uint16_t>(name_.size()));
    names_.append(name_);
    name_.clear();
    has_name_ = false;
  }

  void flush() override { next_.flush(); }

 private:
  Spool& names_;
  RecordSink& next_;
  std::string name_;
  bool has_name_ = false;
};

/// The last character of a name such as r/1, r.2, r_3 or r_R1; else 0.
char mate_number(std::string_view name) {
  const bool has_one =
      name.size() > 2 && name.back() >= '1' && name.back() <= '4' &&
      std::string_view("/._R").find(name[name.size() - 2]) != std::string_view::npos;
  return has_one ? name.back() : '\0';
}

/// The mate numbers by which two names differ, zeros if they are equal, or nothing if they differ
/// in more than that.
std::optional<std::pair<char, char>> difference_of(std::string_view ours, std::string_view theirs) {
  if (ours == theirs) return std::pair('\0', '\0');
  const std::pair numbers(mate_number(ours), mate_number(theirs));
  ours.remove_suffix(numbers.first != 0 ? 2 : 0);
  theirs.remove_suffix(numbers.second != 0 ? 2 : 0);
  return ours == theirs ? std::optional(numbers) : std::nullopt;
}

}  // namespace

std::unique_ptr<RecordSink> MateNames::start_recording(RecordSink& next) {
  names_ = empty_spool();
  return std::make_unique<NameRecorder>(names_, next);
}

std::optional<MateNames::Difference> MateNames::first_difference(const MateNames& other) const {
  SpoolReader ours(names_);
  SpoolReader theirs(other.names_);
  // A .1 may also be the read's own number, which shows in that it does not stay the same.
  std::optional<std::pair<char, char>> usual;
  while (!ours.at_end() && !theirs.at_end()) {
    const auto position = ours.take_value<uint64_t>();
    theirs.take_value<uint64_t>();
    const std::string_view our_name = ours.take(ours.take_value<uint16_t>());
    const std::string_view their_name = theirs.take(theirs.take_value<uint16_t>());
    const auto difference = difference_of(our_name, their_name);
    if (!usual) usual = difference;
    if (!difference || difference != usual) {
      return Difference{position, std::string(our_name), std::string(their_name)};
    }
  }
  return std::nullopt;
}

}  // namespace ladle
