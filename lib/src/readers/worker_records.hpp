#pragma once

#include <functional>

#include "base/record_sink.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Works like `run_on_workers`, for work that writes records. The records are buffered, on disk if
/// necessary. Once all work is done, they are passed to `sink` in the order of the work items.
void take_on_workers(Context& context, size_t count, unsigned workers, RecordSink& sink,
                     const std::function<void(size_t, Context&, RecordSink&)>& work);

}  // namespace ladle
