#include "jobs/mate_names.hpp"

#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

constexpr size_t kLongestName = 1024;

/// Each entry is a position, a length and a name.
class NameRecorder final : public RecordSink {
 public:
  NameRecorder(Spool& names, RecordSink& next) : names_(names), next_(next) {}

  void write(uint64_t position, std::string_view piece, bool last) override {
    next_.write(position, piece, last);
    if (!has_name_) {
      const size_t end = piece.substr(0, kLongestName).find_first_of(" \t\r\n");
      name_ += piece.substr(0, std::min(end, kLongestName - name_.size()));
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

std::string_view without_slash_suffix(std::string_view name) {
  const bool has_suffix =
      name.size() > 2 && name[name.size() - 2] == '/' && name.back() >= '1' && name.back() <= '4';
  return name.substr(0, name.size() - (has_suffix ? 2 : 0));
}

bool agree(std::string_view first, std::string_view other, size_t mate) {
  if (without_slash_suffix(first) == without_slash_suffix(other)) return true;
  // A .1 may also be the read's own number, so it passes only against the other mate's.
  return (first.ends_with(".1") || first.ends_with("_1")) &&
         other == std::string(first.substr(0, first.size() - 1)) + std::to_string(mate + 1);
}

}  // namespace

std::unique_ptr<RecordSink> MateNames::start_recording(RecordSink& next) {
  names_ = empty_spool();
  return std::make_unique<NameRecorder>(names_, next);
}

std::optional<MateNames::Difference> MateNames::first_difference(const MateNames& other,
                                                                 size_t mate) const {
  SpoolReader ours(names_);
  SpoolReader theirs(other.names_);
  while (!ours.at_end() && !theirs.at_end()) {
    const auto position = ours.take_value<uint64_t>();
    theirs.take_value<uint64_t>();
    const std::string_view our_name = ours.take(ours.take_value<uint16_t>());
    const std::string_view their_name = theirs.take(theirs.take_value<uint16_t>());
    if (!agree(our_name, their_name, mate)) {
      return Difference{position, std::string(our_name), std::string(their_name)};
    }
  }
  return std::nullopt;
}

}  // namespace ladle
