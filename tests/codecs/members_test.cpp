#include "fuzz/targets.hpp"
#include "support/fixture.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

class MembersTest : public Fixture {
 protected:
  MembersTest() {
    write("plain", joined(lines));
    options.threads = 4;
  }

  /// A member for each 400 KB.
  std::string in_members(const std::string& tool) const {
    if (tool == "xz") return shell("xz -0 -T2 --block-size=400K < plain").out;
    return shell("split -b 400K --filter='" + tool + " -1' plain").out;
  }

  const Records tools = {"gzip", "zstd", "bzip2", "xz"};
  Records lines = numbered_lines(40'000);
};

TEST_F(MembersTest, SideBySideTheyGiveThePlainFilesSample) {
  for (const std::string& tool : tools) {
    const fs::path file = write("in", in_members(tool));
    EXPECT_TRUE(same_bytes(sample_of({file}, 15'000, 1), expected_sample(lines, 15'000, 1)))
        << tool;
    EXPECT_EQ(report.io.scan.bytes, fs::file_size(file)) << tool;
  }
}

TEST_F(MembersTest, DamageToALateOneIsAnError) {
  for (const std::string& tool : tools) {
    std::string bytes = in_members(tool);
    const auto refusal = [&](const std::string& content) {
      return error_of<InputError>([&] { count_of({write("in", content)}); });
    };
    EXPECT_THAT(refusal(bytes.substr(0, bytes.size() - 100)), HasSubstr("truncated")) << tool;
    bytes[bytes.size() * 3 / 4] ^= 0x10;
    EXPECT_THAT(refusal(bytes), HasSubstr("checksum")) << tool;
  }
}

TEST(Members, WrongGuessesChangeNeitherBytesNorErrors) {
  check_property(40, [] {
    std::string recipe(41, '\0');
    for (char& byte : recipe) byte = static_cast<char>(pick(0, 256));
    fuzz::members(recipe);
  });
}

}  // namespace
}  // namespace ladle::test
