#pragma once

#include <memory>

#include "storage/store.hpp"

// The functions with which the store for S3 writes.

namespace ladle {

std::unique_ptr<ByteSink> create_s3_object(const Location& file, Context& context);
void remove_s3_object(const Location& file, Context& context);

extern const SharedWriting kS3SharedWriting;

}  // namespace ladle
