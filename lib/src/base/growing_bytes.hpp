#pragma once

#include <cstdlib>
#include <memory>
#include <new>
#include <string_view>

namespace ladle {

/// A byte buffer that grows by appending. While a std::string grows, it holds its bytes twice. This
/// class uses `realloc`, which moves a large block by remapping its pages.
class GrowingBytes {
 public:
  size_t size() const { return size_; }
  std::string_view view() const { return {data_.get(), size_}; }
  void clear() { size_ = 0; }

  /// Returns the whole contents, which are valid until the next call.
  std::string_view append(std::string_view bytes) {
    if (size_ + bytes.size() >= capacity_) grow(2 * (size_ + bytes.size()) + 1);
    size_ += bytes.copy(data_.get() + size_, bytes.size());
    return {data_.get(), size_};
  }

 private:
  struct Free {
    void operator()(char* data) const { std::free(data); }
  };

  void grow(size_t capacity) {
    char* const old = data_.release();
    auto* const moved = static_cast<char*>(std::realloc(old, capacity));
    data_.reset(moved != nullptr ? moved : old);
    if (moved == nullptr) throw std::bad_alloc();
    capacity_ = capacity;
  }

  std::unique_ptr<char, Free> data_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace ladle
