#include "storage/hidden_name.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <random>
#include <span>
#include <utility>

#include "ladle/ladle.hpp"

namespace ladle {
namespace {

// The names that `remove_unfinished_outputs` removes. A signal handler cannot take a lock, so each
// slot holds a copy of a name, and whoever atomically swaps the copy out owns it. There are enough
// slots for all the shards of eight mates, and unused pages take no memory. Clang cannot initialise
// so many atomics as a constant, so each access goes through an atomic_ref.
constinit std::array<char*, size_t{1} << 20> registry{};
constinit std::atomic<size_t> slots_ever_used = 0;
/// Where the search for a vacant slot begins. At worst, a race makes the search skip a vacant slot.
constinit std::atomic<size_t> first_vacant = 0;

}  // namespace

std::string random_token() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

HiddenName::HiddenName(const std::filesystem::path& beside)
    : path_(beside.parent_path() / (".ladle-" + random_token())) {
  char* const copy = strdup(path_.c_str());
  for (size_t index = first_vacant; index < registry.size(); ++index) {
    size_t used = index;
    slots_ever_used.compare_exchange_strong(used, index + 1);
    char* vacant = nullptr;
    if (std::atomic_ref(registry[index]).compare_exchange_strong(vacant, copy)) {
      slot_ = index;
      first_vacant = index + 1;
      return;
    }
  }
  std::free(copy);
}

HiddenName::~HiddenName() {
  if (!is_kept_) unlink(path_.c_str());
  unregister();
}

void HiddenName::keep() {
  is_kept_ = true;
  unregister();
}

void HiddenName::unregister() {
  if (!slot_) return;
  std::free(std::atomic_ref(registry[*slot_]).exchange(nullptr));
  first_vacant = std::min<size_t>(first_vacant, *slot_);
  slot_.reset();
}

void remove_unfinished_outputs() noexcept {
  for (char*& slot : std::span(registry).first(slots_ever_used)) {
    if (const char* path = std::atomic_ref(slot).exchange(nullptr)) unlink(path);
  }
}

}  // namespace ladle
