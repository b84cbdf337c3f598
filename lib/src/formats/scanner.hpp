#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "formats/layout.hpp"

namespace ladle {

/// What a scanner carries from one stretch of bytes to the next.
struct ScanState {
  /// 0 where a new scan could start and see the same; other values are the scanner's own.
  uint32_t phase = 0;
  /// The scanner's own measures of the record that is open.
  uint64_t length = 0;
  uint64_t second_length = 0;
  /// Line ends passed, and how many came before the last opening quote. Counted in tables only.
  uint64_t lines = 0;
  uint64_t quote_line = 0;
  /// The same for the first quote that joined lines but then closed in mid-field.
  std::optional<uint64_t> doubtful_quote_line;
  /// What is wrong with the last record that started. Once it is set, nothing more is marked.
  const char* fault = nullptr;
};

/// Two bitmaps with a bit for each byte. A record runs from its start to the next break. Every
/// start is a break, and so is every byte that belongs to no record, such as an empty line's.
struct Marks {
  uint64_t* starts = nullptr;
  /// The same array as `starts` if the scanner has no blanks.
  uint64_t* breaks = nullptr;
};

/// The end of an input, as the last scan left it.
struct InputEnd {
  ScanState state;
  uint64_t records = 0;
  char last_byte = 0;
};

/// Finds the records of one format. Stateless, so threads can share it.
class Scanner {
 public:
  explicit Scanner(const Layout& layout) : layout_(layout) {}
  virtual ~Scanner() = default;

  static std::unique_ptr<Scanner> create(const Layout& layout);

  /// Whether some bytes can belong to no record.
  virtual bool has_blanks() const { return false; }

  /// Rewrites the marks of `data[from, to)` and no others. `data` must be readable up to the next
  /// multiple of 64.
  virtual void scan(const char* data, size_t from, size_t to, ScanState& state,
                    Marks marks) const = 0;

  /// A place where the phase is probably 0, judged without what came before. A thread scans on from
  /// there, and the guess is checked once the true state is known: a wrong one costs only time.
  virtual std::optional<size_t> guess_start(std::string_view bytes) const;

  /// What the last record still needs. Throws InputError, without a file name, if it is cut short.
  virtual std::string finish(const InputEnd& end) const;

 protected:
  const Layout& layout() const { return layout_; }
  std::optional<size_t> next_line_start(std::string_view bytes, size_t from) const;

 private:
  Layout layout_;
};

}  // namespace ladle
