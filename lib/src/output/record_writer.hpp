#pragma once

#include <memory>

#include "base/record_sink.hpp"
#include "ladle/output.hpp"
#include "storage/context.hpp"
#include "storage/output_file.hpp"

namespace ladle {

/// The end of the line for records: a file, a descriptor or the caller's function.
class RecordWriter : public RecordSink {
 public:
  /// `siblings` writers, this among them, share one stage's room for buffers.
  static std::unique_ptr<RecordWriter> create(const Output& output, Context& context,
                                              size_t siblings);

  /// Comes before any record, in fragments.
  virtual void write_header(std::string_view fragment) = 0;

  /// Takes back all that was written, unless some of it has been seen.
  virtual bool restart() = 0;

  /// Hands on what is still held. A file must then be committed.
  virtual void finish() = 0;

  /// Null if there is none.
  virtual OutputFile* file() { return nullptr; }
};

}  // namespace ladle
