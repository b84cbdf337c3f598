#pragma once

#include <memory>
#include <string>

#include "storage/byte_stream.hpp"
#include "storage/context.hpp"

namespace ladle {

/// The bytes of a download before its server compressed them; any other stream as it is. They are
/// decoded as a file would be, within the budget and with the same checks. Throws InputError for a
/// coding that ladle lacks. `name` is for messages.
std::unique_ptr<PeekStream> without_content_codings(std::unique_ptr<ByteStream> stream,
                                                    const std::string& name, Context& context);

}  // namespace ladle
