#include "fuzz/targets.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

// data/fuzz has a folder for each target, with the inputs that it starts from and those that once
// showed a fault.
TEST(FuzzFindings, AllPass) {
  for (const auto& [name, target] : fuzz::kTargets) {
    for (const auto& entry : fs::directory_iterator(LADLE_SOURCE_DIR "/data/fuzz/" + name)) {
      EXPECT_NO_THROW(target(read_file(entry.path()))) << entry.path();
    }
  }
}

}  // namespace
}  // namespace ladle::test
