#include "remote/xml.hpp"

#include <memory>
#include <new>
#include <utility>

#include "remote/libraries.hpp"

namespace ladle::remote {
namespace {

class XmlLeaves {
 public:
  static bool visit(std::string_view xml, const XmlVisitor& visit) {
    const std::unique_ptr<XML_ParserStruct, decltype(expat().ParserFree)> parser(
        expat().ParserCreate(nullptr), expat().ParserFree);
    if (!parser) throw std::bad_alloc();
    XmlLeaves leaves(visit);
    expat().SetUserData(parser.get(), &leaves);
    expat().SetElementHandler(parser.get(), on_start, on_end);
    expat().SetCharacterDataHandler(parser.get(), on_text);
    return expat().Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), 1) ==
           XML_STATUS_OK;
  }

 private:
  explicit XmlLeaves(const XmlVisitor& visit) : visit_(visit) {}

  static void on_start(void* leaves, const char* name, const char** /*attributes*/) noexcept {
    XmlLeaves& self = *static_cast<XmlLeaves*>(leaves);
    self.path_.append("/").append(name);
    self.text_.clear();
  }

  static void on_text(void* leaves, const char* text, int size) noexcept {
    static_cast<XmlLeaves*>(leaves)->text_.append(text, static_cast<size_t>(size));
  }

  static void on_end(void* leaves, const char* /*name*/) noexcept {
    XmlLeaves& self = *static_cast<XmlLeaves*>(leaves);
    self.visit_(self.path_, std::exchange(self.text_, {}));
    self.path_.resize(self.path_.rfind('/'));
  }

  const XmlVisitor& visit_;
  std::string path_;
  std::string text_;
};

}  // namespace

bool visit_xml(std::string_view xml, const XmlVisitor& visit) {
  return XmlLeaves::visit(xml, visit);
}

}  // namespace ladle::remote
