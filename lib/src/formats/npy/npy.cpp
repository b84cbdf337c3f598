// A NumPy file holds one array. A record is a slice along its first axis, so all records have one
// size, and arithmetic finds them.

#include "formats/fixed_size/fixed_size.hpp"
#include "formats/npy/npy_header.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace npy {
namespace {

bool is_npy(PeekStream& head, char /*terminator*/) {
  return head.starts_with(kMagic);
}

void sniff_npy(Sniffing& input) {
  if (input.is_header_given() || input.options.header)
    throw UsageError(input.name + ": a NumPy file has its own header; drop the header options");
  try {
    const uint64_t size = Header::size_of(input.head.peek(kLongestPreamble));
    const Header header = Header::parse(input.head.peek(size));
    input.header = {.bytes = size};
    input.layout.record_size = header.record_size;
    input.layout.stated_records = header.records;
    input.layout.array_type = header.description();
  } catch (const InputError& error) {
    input.refuse(error.what());
  }
}

/// A scan checks the size of the records only if it finds any.
void check_has_records(HeaderReader& header) {
  if (!header.at_end()) return;
  const std::string fault = fault_in_size(header.layout(), 0);
  if (!fault.empty()) header.refuse(fault);
}

void pass_type(PeekStream& /*header*/, const Layout& layout, const ByteConsumer& out) {
  out(layout.array_type);
}

std::string describe(const Layout& layout) {
  return "NumPy rows of " + printable(layout.array_type);
}

Envelope envelope_of(std::string_view bytes) {
  return {.opening = [header = Header::parse(bytes)](
                         uint64_t records) { return header.bytes_for(records); },
          .states_count = true};
}

}  // namespace
}  // namespace npy

constexpr RecordFormat kNpy{.name = "npy",
                            .suffixes = ".npy",
                            .make_scanner = make_fixed_size_scanner,
                            .recognises = npy::is_npy,
                            .sniff = npy::sniff_npy,
                            .extend_header = npy::check_has_records,
                            .comparable_header = npy::pass_type,
                            .describe = npy::describe,
                            .envelope = npy::envelope_of,
                            .is_binary = true};

}  // namespace ladle
