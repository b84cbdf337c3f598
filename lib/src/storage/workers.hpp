#pragma once

#include <exception>
#include <functional>

#include "storage/context.hpp"

namespace ladle {

// Processes several inputs at a time, each on a thread of its own. Such a thread is a *worker*.

/// The chunk size for a stream, and for any input that a worker reads ahead.
size_t usual_chunk_size(const Context& context);

/// The memory that a worker's decoder and buffers take, beyond the decoder's window.
uint64_t worker_bytes(const Context& context);

/// Returns how many workers the job's threads, its descriptors and `memory` allow for `inputs`
/// inputs. No input's decoder is expected to need more than `window` bytes. `waiting` is the number
/// of inputs that wait for a server and not for a core. If they are the majority, there may be as
/// many workers as connections.
unsigned affordable_workers(const Context& context, size_t inputs, uint64_t window, uint64_t memory,
                            size_t waiting = 0);

/// Whether a worker's error means that it ran out of memory or descriptors. The work may then
/// succeed if it runs alone.
bool ran_out_of_resources(const std::exception_ptr& error);

/// Runs `work` for the indexes 0 to `count - 1` on `workers` workers, each with its own part of
/// `context`. The caller gets the notes and the first error in the order that a serial loop would
/// give. The exception is an IoError, which waits only briefly for earlier work to finish.
///
/// If some work runs out of memory or descriptors, the workers stop. That work and all unfinished
/// work then run on the calling thread, with all of `context`. `on_wait` is called periodically,
/// and may throw.
void run_on_workers(Context& context, size_t count, unsigned workers,
                    const std::function<void(size_t, Context&)>& work,
                    const std::function<void()>& on_wait);

}  // namespace ladle
