#pragma once

#include "readers/record_reader.hpp"

namespace ladle {

/// One input of a population. Its format, and so the kind of its reader, is known only once its
/// head has been read. For a pipe, that waits until the pipe's turn.
class LazyReader {
 public:
  /// Opens the source, but reads no head.
  LazyReader(const std::filesystem::path& location, ReaderSetting& setting, Context& context)
      : setting_(setting), input_(std::make_shared<Input>(location, setting.options, context)) {}
  /// For a reader that finds its input by itself.
  LazyReader(std::unique_ptr<RecordReader> reader, ReaderSetting& setting)
      : setting_(setting), reader_(std::move(reader)) {}

  /// Only if it was made of a location.
  Input& input() const { return *input_; }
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
