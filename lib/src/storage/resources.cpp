#include "storage/resources.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "base/machine.hpp"
#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"
#include "ladle/ladle.hpp"
#include "storage/store.hpp"

namespace ladle {

const InputOptions& Resources::store_options() const {
  static const InputOptions kDefaults;
  return shared_->store_options != nullptr ? *shared_->store_options : kDefaults;
}

File Resources::create_scratch() const {
  const auto& given = shared_->options.temp_dir;
  if (!store_of(given).is_local()) {
    throw UsageError("only a cluster can keep its scratch files at " + name_of_location(given) +
                     "; give --temp-dir a folder of this machine");
  }
  const auto folder = given.empty() ? default_temp_dir() : given;
  const std::string name = "scratch file in " + printable(folder.native());
  const std::string advice = "choose another folder with --temp-dir, or raise --memory";
  int descriptor =
      retrying([&] { return system().open(folder.c_str(), O_TMPFILE | O_RDWR | O_EXCL, 0600); });
  if (descriptor < 0 && (errno == EOPNOTSUPP || errno == EISDIR)) {
    std::string path = folder / "ladle-XXXXXX";
    descriptor = mkostemp(path.data(), O_CLOEXEC);
    if (descriptor >= 0) unlink(path.c_str());
  }
  if (descriptor < 0) {
    throw_io_error(name, "create", errno,
                   errno == EMFILE ? "raise ulimit -n, or --memory" : advice);
  }
  return {system(), descriptor, name, advice};
}

void Resources::require_scratch(double bytes) const {
  const File scratch = create_scratch();
  const std::optional<uint64_t> free = scratch.free_space();
  if (!free || bytes <= static_cast<double>(*free)) return;
  const std::string needed = readable_size(static_cast<uint64_t>(std::min(bytes, 0x1p63)));
  throw_io_error(scratch.name(),
                 fmt::format("hold {} or more where {} is free", needed, readable_size(*free)),
                 ENOSPC, "choose another folder with --temp-dir");
}

BatchReader& Resources::batch_reader(IoBackend backend) const {
  const Lock lock(shared_->mutex);
  if (!shared_->batch_reader)
    shared_->batch_reader = BatchReader::create(backend, system(), pool());
  return *shared_->batch_reader;
}

std::string_view Resources::backend_name() const {
  const Lock lock(shared_->mutex);
  return shared_->batch_reader ? shared_->batch_reader->name() : "pread";
}

NetworkSession& Resources::network(
    const std::function<std::unique_ptr<NetworkSession>()>& start) const {
  const Lock lock(shared_->mutex);
  if (!shared_->network) {
    shared_->network = start();
    shared_->connections = shared_->network->connections();
  }
  return *shared_->network;
}

void Resources::prepare_for_fork() const {
  const Lock lock(shared_->mutex);
  if (shared_->network) shared_->network->disconnect();
  shared_->batch_reader.reset();
  pool().retire_threads();
}

}  // namespace ladle
