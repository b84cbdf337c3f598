#include "base/buffer.hpp"

#include <sys/mman.h>

#include <new>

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

char* allocate(size_t size) {
  if (size < kMappedFrom) {
    return static_cast<char*>(::operator new (size, std::align_val_t{kPageSize}));
  }
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  if (size >= kHugePagesFrom) madvise(memory, size, MADV_HUGEPAGE);
  return static_cast<char*>(memory);
}

}  // namespace

Buffer::Buffer(size_t size) : memory_(allocate(size), Release{size}) {}

void Buffer::Release::operator()(char* memory) const {
  if (size < kMappedFrom) {
    ::operator delete (memory, std::align_val_t{kPageSize});
  } else {
    munmap(memory, size);
  }
}

}  // namespace ladle
