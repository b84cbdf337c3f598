#include "base/buffer.hpp"

#include <sys/mman.h>

#include <array>
#include <new>

#include "base/mutex.hpp"

namespace ladle {
namespace {

#ifndef __has_feature
#define __has_feature(name) 0  // NOLINT(bugprone-reserved-identifier): Clang has it, and GCC 12 not
#endif

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
constexpr size_t kMappedFrom = kGiB;  // The sanitizer watches only the heap.
#else
constexpr size_t kMappedFrom = 64 * kKiB;
#endif
constexpr size_t kHugePagesFrom = 4 * kMiB;

/// A small cache of freed mappings. Many small inputs need the same sizes again and again, and
/// unmapping interrupts every other thread.
class SpareMappings {
 public:
  /// Returns null if no mapping of that size is cached, or if the cache is locked.
  char* take(size_t size) {
    if (!mutex_.try_lock()) return nullptr;
    const Lock lock(mutex_, std::adopt_lock);
    for (size_t i = count_; i-- > 0;) {
      if (spares_[i].size() == size) return remove(i).data();
    }
    return nullptr;
  }

  /// Returns false if the mapping was not cached. The oldest mappings are evicted to make room,
  /// since their sizes may never be needed again.
  bool keep(char* memory, size_t size) {
    if (size > kLargest || !mutex_.try_lock()) return false;
    const Lock lock(mutex_, std::adopt_lock);
    while (count_ == spares_.size() || bytes_ + size > kMostBytes) {
      const std::span<char> oldest = remove(0);
      munmap(oldest.data(), oldest.size());
    }
    spares_[count_++] = {memory, size};
    bytes_ += size;
    return true;
  }

 private:
  std::span<char> remove(size_t index) LADLE_REQUIRES(mutex_) {
    const std::span<char> spare = spares_[index];
    for (--count_; index < count_; ++index) spares_[index] = spares_[index + 1];
    bytes_ -= spare.size();
    return spare;
  }

  static constexpr size_t kLargest = 512 * kKiB;
  static constexpr size_t kMostBytes = 3 * kMiB;

  /// Only ever locked with `try_lock`, so that the child of a fork cannot hang on it.
  Mutex mutex_;
  std::array<std::span<char>, 32> spares_ LADLE_GUARDED_BY(mutex_);
  size_t count_ LADLE_GUARDED_BY(mutex_) = 0;
  size_t bytes_ LADLE_GUARDED_BY(mutex_) = 0;
};

constinit SpareMappings spare_mappings;

char* allocate(size_t size) {
  if (size < kPageSize) return static_cast<char*>(::operator new(size));
  if (size < kMappedFrom) {
    return static_cast<char*>(::operator new (size, std::align_val_t{kPageSize}));
  }
  if (char* spare = spare_mappings.take(size)) return spare;
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  if (size >= kHugePagesFrom) madvise(memory, size, MADV_HUGEPAGE);
  return static_cast<char*>(memory);
}

}  // namespace

Buffer::Buffer(size_t size) : memory_(allocate(size), Release{size}) {}

void Buffer::Release::operator()(char* memory) const {
  if (size < kPageSize) {
    ::operator delete(memory);
  } else if (size < kMappedFrom) {
    ::operator delete (memory, std::align_val_t{kPageSize});
  } else if (!spare_mappings.keep(memory, size)) {
    munmap(memory, size);
  }
}

}  // namespace ladle
