#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace ladle::remote {

using XmlVisitor = std::function<void(std::string_view path, std::string text)>;

/// Calls `visit` at the end of each element, with its path, such as "/ListBucketResult/Name". An
/// element without children comes with its text. Returns false if the XML is malformed.
bool visit_xml(std::string_view xml, const XmlVisitor& visit);

}  // namespace ladle::remote
