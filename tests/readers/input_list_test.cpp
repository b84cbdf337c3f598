#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class InputListTest : public Fixture {
 protected:
  InputListTest() {
    shell(R"(mkdir -p d/a d/a.b d/_temporary d/.git elsewhere
      for name in a/z a.b/y a-b B é _SUCCESS .crc _temporary/x .git/x B.bai; do echo $name > d/$name; done
      echo zipped | gzip > d/c.gz; echo linked > elsewhere/x; ln -s ../elsewhere/x d/link
      ln -s ../elsewhere d/folder; mkfifo d/fifo; ladle index d/B)");
  }

  const std::string all = "B\na-b\na.b/y\na/z\nzipped\nlinked\né\n";
};

TEST_F(InputListTest, AFolderIsItsDataFilesInBytewiseOrder) {
  EXPECT_EQ(sample_of({path("d")}, 7, 1), all);
  EXPECT_EQ(shell("ladle -p 1 d/ d/_temporary d/folder").out, all + "_temporary/x\nlinked\n");
  EXPECT_EQ(shell("ladle index d; ladle index --check d && ladle count d").out, "7\n");
  EXPECT_THAT(shell("ladle -n 1 --explain d").err, HasSubstr("7 files"));
  EXPECT_EQ(shell("ladle -n 7 --paired d d -o x -o y; cat y").out, all);
}

TEST_F(InputListTest, AListComesAfterTheNamedInputs) {
  write("list",
        "\xEF\xBB\xBF"
        "d/a\r\n\r\nd/B");
  EXPECT_EQ(shell("ladle -p 1 --files-from list d/é").out, "é\na/z\nB\n");
  EXPECT_EQ(shell("echo d | ladle -p 1 --files-from -").out, all);
  options.files_from = write("full", path("d").native());
  EXPECT_EQ(count_of({}).records, 7U);
}

TEST_F(InputListTest, AFileThatComesTwiceOrIsOfAnotherFormatGetsANote) {
  EXPECT_THAT(shell("find d/a | ladle count --files-from -").err,
              HasSubstr("d/a/z: it is among the inputs twice"));
  EXPECT_THAT(shell("echo {} > d/a/x.jsonl; ladle count d/a").err,
              HasSubstr("d/a/z is read as lines"));
}

TEST_F(InputListTest, NothingIsLostOrOverwrittenWithoutAWord) {
  for (const auto& [script, cause] :
       {std::pair("mkdir e; touch e/_SUCCESS; ladle count e", "e: this folder has no files"),
        {"ln -s gone e/link; ladle count e", "e/link: cannot open"},
        {"ladle count --files-from /dev/null", "names no input"},
        {"find d -print0 | ladle count --files-from -", "one name to a line"},
        {"ladle count --files-from - -", "named twice"},
        {"ladle count d --index x", "one input"},
        {"ladle -n 1 d -o d/a/z", "also an input"},
        {"echo d > list; ladle -n 1 --files-from list -o list", "also an input"},
        {"ladle -n 1 --paired --files-from list -o x -o y", "name each mate"}}) {
    const Outcome outcome = shell(script);
    EXPECT_NE(outcome.status, 0) << script;
    EXPECT_THAT(outcome.err, HasSubstr(cause)) << script;
  }
}

}  // namespace
}  // namespace ladle::test
