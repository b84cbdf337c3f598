#pragma once

#include <exception>
#include <functional>

#include "storage/context.hpp"

namespace ladle {

// Work on several inputs at a time, each on a thread of its own: a *worker*.

/// That of a stream's chunks, and of any on a worker that reads ahead.
size_t usual_chunk_size(const Context& context);

/// The memory that a worker's decoder and buffers take, beyond the decoder's window.
uint64_t worker_bytes(const Context& context);

/// How many workers the job's threads, descriptors and `memory` allow for that many inputs, none of
/// whose decoders is expected to need more than `window`.
/// If most are `waiting` for a server, and not for a core, the connections count as its threads.
unsigned affordable_workers(const Context& context, size_t inputs, uint64_t window, uint64_t memory,
                            size_t waiting = 0);

/// Whether work that failed so on a worker may succeed once it is alone.
bool lacked_room(const std::exception_ptr& error);

/// Runs `work` for 0 to `count - 1` on that many workers, each time with a part of `context`. The
/// caller gets the notes and the first error as if from a loop, except that an IoError does not
/// wait long for earlier work. Work that lacks room is done again with all of `context`, and so is
/// the rest. `on_wait` is called now and then, and may throw.
void run_on_workers(Context& context, size_t count, unsigned workers,
                    const std::function<void(size_t, Context&)>& work,
                    const std::function<void()>& on_wait);

}  // namespace ladle
