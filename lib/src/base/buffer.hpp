#pragma once

#include <memory>
#include <span>

#include "base/units.hpp"

namespace ladle {

/// Uninitialised memory. A buffer of at least one page is aligned to a page. A large buffer gets
/// its own mapping, so that freeing it really lowers the resident size and untouched pages cost
/// nothing.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size);

  char* data() const { return memory_.get(); }
  size_t size() const { return memory_ ? memory_.get_deleter().size : 0; }

  template <class T>
  std::span<T> as() const {
    return {reinterpret_cast<T*>(data()), size() / sizeof(T)};
  }

 private:
  struct Release {
    size_t size;
    void operator()(char* memory) const;
  };
  std::unique_ptr<char, Release> memory_;
};

}  // namespace ladle
