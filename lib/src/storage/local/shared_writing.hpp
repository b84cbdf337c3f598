#pragma once

#include "storage/store.hpp"

namespace ladle {

/// How a cluster writes to a file system that all its machines have mounted.
extern const SharedWriting kLocalSharedWriting;

}  // namespace ladle
