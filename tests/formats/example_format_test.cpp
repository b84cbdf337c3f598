// The example format of docs/architecture.md: a name and a scanner are all that a format needs.

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class ExampleFormatTest : public Fixture {
 protected:
  ExampleFormatTest() {
    for (size_t i = 0; i < records.size(); i += 3) records[i].insert(1, "\\\nand \\\n");
    write("in.cont", joined(records));
  }

  Outcome run(const std::string& script) const {
    return shell("ladle() { '" LADLE_WITH_EXAMPLE "' \"$@\"; }; " + script);
  }

  Records records = numbered_lines(20'000, 200);
};

TEST_F(ExampleFormatTest, IsSampledByEveryRoute) {
  for (const std::string script :
       {"ladle -n 500 -s 1 in.cont", "cat in.cont | ladle -n 500 -s 1 -f continued",
        "gzip -k in.cont && ladle index in.cont.gz && ladle -n 500 -s 1 in.cont.gz",
        "ladle index in.cont && ladle index --check in.cont && ladle -n 500 -s 1 in.cont"}) {
    const Outcome outcome = run(script);
    EXPECT_TRUE(same_bytes(outcome.out, expected_sample(records, 500, 1))) << script;
    EXPECT_EQ(outcome.err, "") << script;
  }
  EXPECT_THAT(run("ladle --help").out, HasSubstr(", continued"));
}

TEST_F(ExampleFormatTest, IsNeitherProbedNorMixedWithAnother) {
  EXPECT_THAT(run("ladle --probe -n 5 in.cont").err, HasSubstr("cannot --probe"));
  EXPECT_THAT(run("seq 9 >lines; ladle -n 5 in.cont lines").err, HasSubstr("sample them apart"));
  EXPECT_THAT(run("ladle -n 5 -g 1 in.cont").err, HasSubstr("has no column"));
}

}  // namespace
}  // namespace ladle::test
