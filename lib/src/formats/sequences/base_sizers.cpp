#include "formats/sequences/base_sizers.hpp"

namespace ladle {
namespace {

/// Calls `on_line` with the first byte and the length of each non-empty line.
class LineSizer : public Sizer {
 public:
  explicit LineSizer(const Layout& layout) : terminator_(layout.terminator) {}

  void add(std::string_view fragment) final {
    while (!fragment.empty()) {
      const std::string_view text = fragment.substr(0, fragment.find(terminator_));
      if (!text.empty()) {
        if (length_ == 0) first_byte_ = text.front();
        length_ += text.size();
        ends_with_return_ = text.back() == '\r';
      }
      if (text.size() == fragment.size()) return;
      end_line();
      fragment.remove_prefix(text.size() + 1);
    }
  }

  uint64_t end_record() final {
    end_line();
    return take_bases();
  }

 private:
  virtual void on_line(char first_byte, uint64_t length) = 0;
  virtual uint64_t take_bases() = 0;

  void end_line() {
    if (std::exchange(ends_with_return_, false)) --length_;
    if (length_ > 0) on_line(first_byte_, std::exchange(length_, 0));
  }

  char terminator_;
  char first_byte_ = 0;
  uint64_t length_ = 0;
  bool ends_with_return_ = false;
};

class FastqSizer final : public LineSizer {
 public:
  using LineSizer::LineSizer;

 private:
  /// A quality line may begin with any character, so only the number of qualities shows where they
  /// end.
  void on_line(char first_byte, uint64_t length) override {
    if (is_in_bases_) {
      is_in_bases_ = first_byte != '+';
      if (is_in_bases_) bases_ += length;
    } else if (qualities_ < bases_) {
      qualities_ += length;
    } else {
      is_in_bases_ = true;  // This line was the name of a read.
    }
  }

  uint64_t take_bases() override {
    is_in_bases_ = false;
    qualities_ = 0;
    return std::exchange(bases_, 0);
  }

  bool is_in_bases_ = false;
  uint64_t bases_ = 0;
  uint64_t qualities_ = 0;
};

class FastaSizer final : public LineSizer {
 public:
  using LineSizer::LineSizer;

 private:
  void on_line(char first_byte, uint64_t length) override {
    if (first_byte != '>' && first_byte != ';') bases_ += length;
  }

  uint64_t take_bases() override { return std::exchange(bases_, 0); }

  uint64_t bases_ = 0;
};

}  // namespace

std::unique_ptr<Sizer> make_fastq_sizer(const Layout& layout) {
  return std::make_unique<FastqSizer>(layout);
}

std::unique_ptr<Sizer> make_fasta_sizer(const Layout& layout) {
  return std::make_unique<FastaSizer>(layout);
}

}  // namespace ladle
