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

std::filesystem::path random_name() {
  std::random_device random;
  return fmt::format(".ladle-{:08x}{:08x}", random(), random());
}

}  // namespace

HiddenName::HiddenName(const std::filesystem::path& beside)
    : HiddenName(Existing{beside.parent_path() / random_name()}) {}

HiddenName::HiddenName(Existing file) : path_(std::move(file.path)) {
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
