#include "storage/byte_sink.hpp"

#include "storage/signals_deferred.hpp"

namespace ladle {

void commit_all(std::span<ByteSink* const> sinks) {
  for (ByteSink* sink : sinks) sink->finish();
  const SignalsDeferred deferred;
  try {
    for (ByteSink* sink : sinks) sink->publish();
    std::set<std::string> synced;
    for (ByteSink* sink : sinks) sink->sync_name(synced);
  } catch (...) {
    for (ByteSink* sink : sinks) sink->withdraw();
    throw;
  }
  for (ByteSink* sink : sinks) sink->confirm();
}

}  // namespace ladle
