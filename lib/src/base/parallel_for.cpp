#include "base/parallel_for.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

namespace ladle {

void parallel_for(unsigned threads, size_t tasks, const std::function<void(size_t)>& task) {
  std::atomic<size_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr error;
  const auto run_tasks = [&] {
    try {
      for (size_t index = next++; index < tasks && !failed; index = next++) task(index);
    } catch (...) {
      if (!failed.exchange(true)) error = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> helpers;
    try {
      while (helpers.size() + 1 < std::min<size_t>(threads, tasks)) helpers.emplace_back(run_tasks);
    } catch (const std::system_error&) {
      // At the system's limit on threads, those that did start do all the work.
    }
    run_tasks();
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace ladle
