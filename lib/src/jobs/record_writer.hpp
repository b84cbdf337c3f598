#pragma once

#include <memory>

#include "base/record_sink.hpp"
#include "io/context.hpp"
#include "io/output_file.hpp"
#include "ladle/output.hpp"

namespace ladle {

/// The end of the line for records: a file, a descriptor or the caller's function.
class RecordWriter : public RecordSink {
 public:
  /// `siblings` writers, this among them, share one stage's room for buffers.
  static std::unique_ptr<RecordWriter> create(const Output& output, Context& context,
                                              size_t siblings);

  /// Comes before any record, in pieces.
  virtual void write_header(std::string_view piece) = 0;

  /// Takes back all that was written, unless some of it has been seen.
  virtual bool restart() = 0;

  /// Hands on what is still held. A file must then be committed.
  virtual void finish() = 0;

  /// Null if there is none.
  virtual OutputFile* file() { return nullptr; }
};

}  // namespace ladle
