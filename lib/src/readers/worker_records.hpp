#pragma once

#include <functional>

#include "base/record_sink.hpp"
#include "storage/context.hpp"

namespace ladle {

/// As `run_on_workers`, for work that writes records. They wait, on disk if need be, and reach
/// `sink` in the order of the work once all of it is done.
void take_on_workers(Context& context, size_t count, unsigned workers, RecordSink& sink,
                     const std::function<void(size_t, Context&, RecordSink&)>& work);

}  // namespace ladle
