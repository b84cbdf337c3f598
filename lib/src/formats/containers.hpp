#pragma once

#include "formats/record_format.hpp"

namespace ladle {

/// Throws InputError if the input is Parquet, BAM, an archive or the like.
void refuse_containers(const Sniffing& input);

}  // namespace ladle
