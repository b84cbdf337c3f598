#pragma once

#include <cassert>

#include "readers/record_reader.hpp"

namespace ladle {

/// One input of a population, whose reader is created on demand. The kind of reader depends on the
/// format, which is known only after the input's head has been read. A pipe's head is not read
/// until the pipe's turn.
class LazyReader {
 public:
  /// Opens the source, but does not read its head.
  LazyReader(const std::filesystem::path& location, ReaderSetting& setting, Context& context)
      : setting_(setting), input_(std::make_shared<Input>(location, setting.options, context)) {}
  /// Wraps an existing reader, which opens its own input.
  LazyReader(std::unique_ptr<RecordReader> reader, ReaderSetting& setting)
      : setting_(setting), reader_(std::move(reader)) {}

  /// Valid only if this object was constructed from a location.
  Input& input() const {
    assert(input_ != nullptr);
    return *input_;
  }
  ReaderFacts facts() const;

  bool is_open() const { return reader_ != nullptr; }
  /// The first call reads the head, checks it against the common header, and makes the format's
  /// reader. See ReaderOpening for `wait_for_turn`.
  RecordReader& open(
      Context& context, const std::function<void()>& wait_for_turn = [] {});

  /// Throws UsageError for an input that another process could not read.
  Piece as_piece(Context& context);

 private:
  ReaderSetting& setting_;
  std::shared_ptr<Input> input_;
  std::unique_ptr<RecordReader> reader_;
};

}  // namespace ladle
