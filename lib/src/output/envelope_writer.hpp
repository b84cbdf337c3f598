#pragma once

#include "output/record_writer.hpp"

namespace ladle {

/// Returns a writer that puts the records into the Envelope of their format, and writes the bytes
/// of whole files to `target`. `target` must outlive it. See RecordWriter::create for `siblings`.
std::unique_ptr<RecordWriter> make_envelope_writer(RecordWriter& target, Context& context,
                                                   size_t siblings);

}  // namespace ladle
