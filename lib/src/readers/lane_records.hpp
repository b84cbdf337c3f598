#pragma once

#include <functional>

#include "base/record_sink.hpp"
#include "storage/context.hpp"

namespace ladle {

/// What a record takes, beyond its own bytes, while it waits.
constexpr size_t kBytesPerWaitingRecord = 16;

/// As `run_on_lanes`, for work that writes records. They wait, on disk if need be, and reach `sink`
/// in the order of the work once all of it is done.
void take_on_lanes(Context& context, size_t count, unsigned lanes, RecordSink& sink,
                   const std::function<void(size_t, Context&, RecordSink&)>& work);

}  // namespace ladle
