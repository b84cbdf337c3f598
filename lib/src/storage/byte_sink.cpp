#include "storage/byte_sink.hpp"

#include "storage/signals_deferred.hpp"

namespace ladle {

void finish_all(std::span<ByteSink* const> sinks) {
  // This starts the last part of every upload, before any is waited for.
  for (ByteSink* sink : sinks) {
    if (sink->local_target() == nullptr) sink->set_aside();
  }
  for (ByteSink* sink : sinks) sink->finish();
}

void commit_all(std::span<ByteSink* const> sinks) {
  finish_all(sinks);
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
