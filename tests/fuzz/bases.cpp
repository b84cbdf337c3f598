#include "formats/record_format.hpp"
#include "fuzz/targets.hpp"

namespace ladle::fuzz {

void bases(std::string_view input) {
  const size_t step = 1 + take_choice(input, 9);
  for (const RecordFormat* format : {&kFastq, &kFasta, &kSam, &kBam}) {
    const std::unique_ptr<Sizer> sizer = format->make_base_sizer({});
    const uint64_t whole = sizer->size_of(input);
    require(format->is_binary || whole <= input.size(), "there are more bases than bytes");
    for (size_t at = 0; at < input.size(); at += step) sizer->add(input.substr(at, step));
    require(sizer->end_record() == whole, "fragments, or the record before, changed the size");
  }
}

}  // namespace ladle::fuzz
