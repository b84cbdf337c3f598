#include "jobs/mate_names.hpp"

#include "formats/sequences/read_names.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

/// Appends an entry to the spool for each record: the position, the name's length, and the name.
class NameRecorder final : public RecordSink {
 public:
  NameRecorder(Spool& names, RecordSink& next) : names_(names), next_(next) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    next_.write(position, fragment, last);
    name_.add(fragment);
    if (!last) return;
    names_.append_value(position);
    names_.append_value(static_cast<uint16_t>(name_.text().size()));
    names_.append(name_.text());
    name_.clear();
  }

  void flush() override { next_.flush(); }

 private:
  Spool& names_;
  RecordSink& next_;
  ReadName name_;
};

}  // namespace

std::unique_ptr<RecordSink> MateNames::start_recording(RecordSink& next) {
  names_ = empty_spool();
  return std::make_unique<NameRecorder>(names_, next);
}

std::optional<MateNames::Difference> MateNames::first_difference(const MateNames& other) const {
  SpoolReader ours(names_);
  SpoolReader theirs(other.names_);
  MateCheck check;
  while (!ours.at_end() && !theirs.at_end()) {
    const auto position = ours.take_value<uint64_t>();
    theirs.take_value<uint64_t>();
    const std::string_view our_name = ours.take(ours.take_value<uint16_t>());
    const std::string_view their_name = theirs.take(theirs.take_value<uint16_t>());
    if (!check.agree(our_name, their_name)) {
      return Difference{position, std::string(our_name), std::string(their_name)};
    }
  }
  return std::nullopt;
}

}  // namespace ladle
