// The examples of docs/architecture.md: two formats and a store.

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
  EXPECT_THAT(run("ladle --help").out, HasSubstr(" continued,"));
}

TEST_F(ExampleFormatTest, IsNeitherProbedNorMixedWithAnother) {
  EXPECT_THAT(run("ladle --probe -n 5 in.cont").err, HasSubstr("cannot --probe"));
  EXPECT_THAT(run("seq 9 >lines; ladle -n 5 in.cont lines").err, HasSubstr("sample them apart"));
  EXPECT_THAT(run("ladle -n 5 -g 1 in.cont").err, HasSubstr("has no column"));
}

TEST_F(ExampleFormatTest, AFormatsOwnWriterEndsEachFile) {
  EXPECT_EQ(run("seq 3 | ladle -f counted -p 1").out, "1\n2\n3\n# 3 records\n");
  EXPECT_EQ(run("seq 3 >a.cnt; ladle -p 1 a.cnt --shard-records 2 -o 's{}.cnt'; cat s*.cnt").out,
            "1\n2\n# 2 records\n3\n# 1 records\n");
}

TEST_F(ExampleFormatTest, AStoreIsFoundByItsScheme) {
  EXPECT_EQ(run("ladle -n 5 -s 1 seq://9000").out, run("seq 9000 | ladle -n 5 -s 1").out);
  EXPECT_EQ(run("ladle count seq://9000").out, "9000\n");
}

}  // namespace
}  // namespace ladle::test
