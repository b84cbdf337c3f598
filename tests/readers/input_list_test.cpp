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

TEST_F(InputListTest, AStarInANameIsAPatternUnlessAFileHasThatName) {
  EXPECT_EQ(printed_by(R"(mkdir -p p/x/y; echo 1 > p/a.txt; echo 2 > p/x/b.txt; echo 3 > p/x/y/c.txt
    echo 4 > p/.hidden.txt; echo 5 > 'e*'; echo 6 > ee
    for pattern in 'p/*.txt' 'p/**/*.txt' 'p/*/y' 'e*'; do ladle -p 1 "$pattern" | xargs; done)"),
            "1\n1 2 3\n3\n5\n");
  EXPECT_THAT(refusal_of("ladle -p 1 'p/*.csv'"), HasSubstr("matches no files"));
}

TEST_F(InputListTest, AFolderIsItsDataFilesInBytewiseOrder) {
  EXPECT_EQ(sample_of({path("d")}, 7, 1), all);
  EXPECT_EQ(shell("ladle -p 1 d/ d/_temporary d/folder").out, all + "_temporary/x\n");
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

TEST_F(InputListTest, SeveralListsAddUp) {
  EXPECT_EQ(shell("echo d/B > one; echo d/a | ladle -p 1 --files-from one --files-from -").out,
            "B\na/z\n");
}

TEST_F(InputListTest, AFileComesTwiceOnlyIfItIsNamedTwice) {
  EXPECT_EQ(shell("find d/a | ladle count --files-from -").out, "1\n");
  EXPECT_EQ(shell("ladle count d/./B d elsewhere/x").out, "7\n");
  EXPECT_EQ(shell("ladle count d/B d/B").out, "2\n");
}

TEST_F(InputListTest, FilesThatDescribeTheDataAreLeftOut) {
  shell(
      "mkdir s; cd s; for name in README.md readme LICENSE-MIT.txt MD5SUMS a.txt.sha256 "
      "dataset_info.json; do echo about > $name; done");
  EXPECT_EQ(shell("ladle count s --glob 'README*' --glob readme").out, "2\n");
  EXPECT_EQ(shell("printf 'x\\n1\\n' | tee s/a.csv > s/licenses.csv; ladle count s").out, "2\n");
  EXPECT_EQ(shell("mkdir t; echo a | tee t/cars.txt > t/license_plates.txt; ladle count t").out,
            "2\n");
}

TEST_F(InputListTest, GlobChoosesByNameOrByPath) {
  for (const auto& [pattern, chosen] : {std::pair("[yz]", "a.b/y\na/z\n"),
                                        {"a*/*", "a.b/y\na/z\n"},
                                        {"a/z", "a/z\n"},
                                        {"**/z", "a/z\n"},
                                        {"./a*", "a-b\n"},
                                        {"*.gz", "zipped\n"}}) {
    EXPECT_EQ(shell(std::string("ladle -p 1 d --glob '") + pattern + "'").out, chosen) << pattern;
  }
  EXPECT_THAT(shell("ladle count d --glob '*.csv'").err, HasSubstr("matches none of its files"));
  EXPECT_THAT(shell("ladle count d/B --glob B").err, HasSubstr("no input is a folder"));
}

TEST_F(InputListTest, MixedFormatsAndCompressedCopiesAreRefused) {
  EXPECT_THAT(shell("gzip -k d/B; ladle count d").err,
              ::testing::ContainsRegex("'B' and 'B.gz'.*--glob"));
  EXPECT_THAT(shell("echo {} > d/a/x.jsonl; ladle count d/a").err,
              ::testing::ContainsRegex("d/a/z is read as lines.*--glob"));
}

TEST_F(InputListTest, TrainingAndTestFilesAreNotPooled) {
  shell(
      "mkdir -p h/Train h/valid h/x; seq 8 > h/Train/0.txt; seq 2 > h/valid/0.txt; seq 3 | tee "
      "h/x/latest.txt > h/x/train.txt");
  for (const std::string call : {"shuffle", "-n 1", "split --folds 2 -o 'f{}'"}) {
    EXPECT_THAT(shell("ladle " + call + " h").err, HasSubstr("--allow pooled-splits")) << call;
  }
  EXPECT_EQ(shell("ladle count h; ladle shuffle h/x | wc -l; ladle shuffle h/Train h/valid | wc "
                  "-l; ladle shuffle h --allow pooled-splits | wc -l")
                .out,
            "16\n6\n10\n16\n");
}

TEST_F(InputListTest, TheFilesOfAManagedTableAreRefusedHoweverTheyAreNamed) {
  for (const auto& [log, kind] : {std::pair("_delta_log/0.json", "Delta"),
                                  {".hoodie/x", "Hudi"},
                                  {"metadata/v1.metadata.json", "Iceberg"},
                                  {"_spark_metadata/0", "Spark"}}) {
    shell(std::string("rm -rf t link; mkdir -p t/data/y=1; seq 3 > t/data/y=1/part; ln -s "
                      "t/data/y=1/part link; install -D /dev/null t/") +
          log);
    for (const char* call : {"ladle count t", "ladle count t/data/y=1",
                             "cd t/data/y=1; ladle count part", "ladle count link"}) {
      EXPECT_THAT(shell(call).err, HasSubstr(kind)) << call;
    }
    EXPECT_EQ(shell("ladle count t --allow raw-table").out, "3\n");
  }
  EXPECT_EQ(shell("mkdir -p u/metadata; seq 2 > u/metadata/a; ladle count u").out, "2\n");
}

TEST_F(InputListTest, MatesAreNotSampledAsOneSequence) {
  shell(
      R"(mkdir r; reads() { for i in 1 2 3; do printf '@%s%d%s\n%s\n+\nII\n' $1 $i "$2" $3; done; }
    reads a /1 AC > r/a1.fq; reads a /2 AC > r/a2.fq; reads a /1 GT > lane2.fq
    reads SRR. ' x' AC > s1.fq; reads SRR. ' x' GT | gzip > s2.fq.gz)");
  for (const std::string inputs : {"r", "s1.fq s2.fq.gz", "s1.fq - < <(cat s2.fq.gz)"}) {
    EXPECT_THAT(shell("ladle -n 2 " + inputs).err, HasSubstr("give --paired")) << inputs;
  }
  for (const std::string inputs : {"r --allow parted-mates", "r/a1.fq lane2.fq", "s1.fq s1.fq"}) {
    EXPECT_EQ(shell("ladle -n 2 " + inputs).err, "") << inputs;
  }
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
