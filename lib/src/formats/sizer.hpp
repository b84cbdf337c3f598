#pragma once

#include <memory>
#include <string_view>
#include <utility>

#include "formats/layout.hpp"

namespace ladle {

/// Measures one record after another. A record may arrive in fragments, so it need not be held
/// whole.
class Sizer {
 public:
  virtual ~Sizer() = default;

  virtual void add(std::string_view fragment) = 0;
  /// Returns the size of the record whose fragments were added since the last call.
  virtual uint64_t end_record() = 0;

  uint64_t size_of(std::string_view record) {
    add(record);
    return end_record();
  }
};

using SizerFactory = std::unique_ptr<Sizer> (*)(const Layout& layout);

/// Counts a record's bytes as they are written, with its line end.
class ByteSizer final : public Sizer {
 public:
  explicit ByteSizer(const Layout& /*layout*/) {}

  void add(std::string_view fragment) override { bytes_ += fragment.size(); }
  uint64_t end_record() override { return std::exchange(bytes_, 0); }

 private:
  uint64_t bytes_ = 0;
};

/// A SizerFactory.
template <class Kind>
std::unique_ptr<Sizer> sizer_of(const Layout& layout) {
  return std::make_unique<Kind>(layout);
}

}  // namespace ladle
