#include <fstream>

#include "support/fixture.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

class IndexUpdateTest : public Fixture {
 protected:
  static void append(const fs::path& file, std::string_view bytes) {
    std::ofstream(file, std::ios::app | std::ios::binary) << bytes;
  }

  /// Updates the index, which must then be the index that a whole scan gives.
  bool update_equals_a_new_index(const fs::path& file) {
    report = update_index({file}, options);
    InputOptions anew = options;
    anew.index_file = path("new.ladle");
    index({file}, anew);
    return read_file(file.native() + ".ladle") == read_file(anew.index_file);
  }
};

TEST_F(IndexUpdateTest, AFileThatWasCutAnywhereGetsTheIndexOfAWholeScan) {
  const std::vector<std::pair<std::string, Records>> formats = {
      {"a.log", {"a line\n", "\n", std::string(5000, 'x') + "\n"}},
      {"a.csv", {"7,\"two\nlines\"\n", "8,b\r\n", ",\n", "n,text\n"}},
      {"a.jsonl", {"{\"a\":1}\n", "\n", "// remark\n"}},
      {"a.conll", {"word\n", "word\nword\n\n", "\n"}},
      {"a.fa", {">name\nACGT\n", "ACGT\n"}}};
  check_property(60, [&] {
    const auto& [name, pieces] = formats[pick<size_t>(0, formats.size())];
    options.block_size = uint64_t{64} << pick(0, 3) * 5;
    std::string text = name == "a.csv" ? "n,text\n" + joined(Records(20'000, "1,a\n")) : pieces[0];
    const size_t least = text.size();
    for (int count = pick(1, 300); count > 0; --count)
      text += pieces[pick<size_t>(0, pieces.size())];
    const size_t cut = pick<size_t>(least, text.size());
    fs::remove(path(name + ".ladle"));
    const fs::path file = write(name, text.substr(0, cut));
    RC_PRE(error_of<InputError>([&] { index({file}, options); }) == "(no error)");
    append(file, text.substr(cut));
    RC_ASSERT(update_equals_a_new_index(file));
  });
}

TEST_F(IndexUpdateTest, OnlyTheNewBytesAreRead) {
  const fs::path file = write("a.log", joined(numbered_lines(60'000)) + "unfini");
  index({file}, options);
  append(file, "shed\n" + joined(numbered_lines(100)));
  EXPECT_TRUE(update_equals_a_new_index(file));
  EXPECT_EQ(report.records, 60'101U);
  EXPECT_LT(report.io.scan.blocks, 8U);
  EXPECT_TRUE(update_equals_a_new_index(file));
  EXPECT_EQ(report.io.scan.blocks, 0U);
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(IndexUpdateTest, ARowOfTotalsIsJudgedAgainWhenRowsFollowIt) {
  const fs::path file =
      write("t.csv", "name,n\n" + joined(Records(20'000, "a,1\n")) + "Total,20000\n");
  EXPECT_EQ(index({file}, options).records, 20'000U);
  append(file, joined(Records(50, "b,1\n")));
  EXPECT_TRUE(update_equals_a_new_index(file));
  EXPECT_EQ(report.records, 20'051U);
}

TEST_F(IndexUpdateTest, AFaultInTheNewBytesIsNamedByItsLineInTheFile) {
  const fs::path file = write("t.csv", "name,n\n" + joined(Records(50'000, "a,1\n")));
  index({file}, options);
  append(file, "\"open");
  EXPECT_THAT(error_of<InputError>([&] { update_index({file}, options); }),
              HasSubstr("line 50,002:"));
}

TEST_F(IndexUpdateTest, TheNoteAboutAGrownFileAdvisesAnUpdate) {
  EXPECT_THAT(shell("seq 9 > a; ladle index a; seq 9 >> a; ladle -n 1 a").err,
              HasSubstr("'ladle index --update'"));
}

TEST_F(IndexUpdateTest, AnyOtherChangeCostsAWholeScan) {
  for (const std::string change :
       {"seq 2 60000 > a.log", "seq 9 > a.log",
        R"(sed -i 's/^12345$/12\n45/' a.log; echo 1 >> a.log)", "gzip -c a.log > b; mv b a.log",
        "echo 1 >> a.log; printf x | dd of=a.log.ladle bs=1 seek=20 conv=notrunc"}) {
    printed_by("seq 50000 > a.log; ladle index a.log; " + change);
    notes.clear();
    EXPECT_TRUE(update_equals_a_new_index(path("a.log"))) << change;
    EXPECT_THAT(notes, ::testing::Contains(HasSubstr("scanning the whole file"))) << change;
  }
  fs::remove(path("a.log.ladle"));
  EXPECT_TRUE(update_equals_a_new_index(path("a.log")));
}

}  // namespace
}  // namespace ladle::test
