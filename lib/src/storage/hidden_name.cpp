#include "storage/hidden_name.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <random>
#include <utility>

#include "ladle/ladle.hpp"

namespace ladle {
namespace {

// A signal handler can take no lock, so each name is a copy that belongs to whoever swaps it out.
constinit std::array<std::atomic<char*>, 4096> registry{};

}  // namespace

HiddenName::HiddenName(const std::filesystem::path& beside) {
  std::random_device random;
  path_ = beside.parent_path() / fmt::format(".ladle-{:08x}{:08x}", random(), random());
  char* const copy = strdup(path_.c_str());
  for (std::atomic<char*>& slot : registry) {
    char* vacant = nullptr;
    if (slot.compare_exchange_strong(vacant, copy)) {
      slot_ = &slot;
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
  if (slot_ != nullptr) std::free(std::exchange(slot_, nullptr)->exchange(nullptr));
}

void remove_unfinished_outputs() noexcept {
  for (std::atomic<char*>& slot : registry) {
    if (const char* path = slot.exchange(nullptr)) unlink(path);
  }
}

}  // namespace ladle
