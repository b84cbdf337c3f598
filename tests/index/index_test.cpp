#include <fstream>

#include "storage/file.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class IndexTest : public Fixture {
 protected:
  IndexTest() { index({file}, options); }

  /// Changes the file, but not its size or its modification time.
  void edit_in_place(size_t offset, char byte) const {
    const auto time = fs::last_write_time(file);
    std::fstream(file, std::ios::in | std::ios::out)
        .seekp(static_cast<std::streamoff>(offset))
        .put(byte);
    fs::last_write_time(file, time);
  }

  /// The same in a copy that takes the file's place, whose change time says nothing.
  void tamper(size_t offset, char byte) const {
    edit_in_place(offset, byte);
    shell("cp -p input copy; mv copy input");
  }

  Records current_lines() const {
    Records result;
    std::ifstream stream(file);
    for (std::string line; std::getline(stream, line);) result.push_back(line + "\n");
    return result;
  }

  void expect_warning_and_scan(const std::string& reason) {
    notes.clear();
    EXPECT_TRUE(same_bytes(sample_of({file}, 500, 3), expected_sample(current_lines(), 500, 3)));
    EXPECT_THAT(notes, ElementsAre(HasSubstr(reason)));
    EXPECT_GT(report.io.scan.blocks, 0U);
    EXPECT_THROW(check_index({file}, options), InputError);
  }

  Records lines = numbered_lines(2000);
  fs::path file = write("input", joined(lines));
  fs::path index_file = path("input.ladle");
};

TEST_F(IndexTest, IsSmallAndReadByThePage) {
  lines = numbered_lines(20'000, 4000);
  write("input", joined(lines));
  index({file}, options);
  EXPECT_LE(fs::file_size(index_file), fs::file_size(file) * 15 / 10'000);
  EXPECT_EQ(sample_of({file}, 1, 1), expected_sample(lines, 1, 1));
  EXPECT_EQ(report.io.scan.bytes, 0U);
  EXPECT_LE(report.io.index.bytes, 2 * kPageSize + 512);
  EXPECT_LE(count_of({file}).io.index.bytes, 512U);
}

TEST_F(IndexTest, AStaleIndexIsNotUsed) {
  fs::last_write_time(file, fs::last_write_time(file) + std::chrono::nanoseconds(1000));
  expect_warning_and_scan("modification time");
  index({file}, options);
  tamper(10, '\n');
  expect_warning_and_scan("contents have changed");
  index({file}, options);
  std::ofstream(file, std::ios::app) << "more\n";
  expect_warning_and_scan("has grown");
}

TEST_F(IndexTest, AnIndexForOtherOptionsIsNotUsed) {
  options.header = true;
  index({file}, options);
  options.header.reset();
  expect_warning_and_scan("other format or header options");
  index({file}, options);
  options.block_size = 512;
  expect_warning_and_scan("blocks of 4.0 KiB or more");
}

TEST_F(IndexTest, AnEditUnderTheOldDateIsSeenButACopyServes) {
  shell("mkdir other; cp -p input input.ladle other");
  count_of({path("other/input")});
  EXPECT_THAT(notes, IsEmpty());
  // The kernel's clock for files moves in ticks.
  const uint64_t indexed_at = FileStatus::of(file)->changed_ns;
  while (FileStatus::of(file)->changed_ns == indexed_at)
    edit_in_place(joined(lines).find("....", 30'000), '\n');
  expect_warning_and_scan("change time");
}

TEST_F(IndexTest, FetchedBlocksAreHeldAgainstTheIndex) {
  tamper(joined(lines).find("....", 30'000), '\n');
  expect_warning_and_scan("disagrees with the file near byte 28,672");
}

TEST_F(IndexTest, AFailureAfterOutputHasBegunIsAnErrorUnlessItCanBeTakenBack) {
  lines = numbered_lines(30'000);
  write("input", joined(lines));
  index({file}, options);
  tamper(joined(lines).find("....", 2'500'000), '\n');
  EXPECT_THAT(error_of<InputError>([&] { sample_of({file}, 29'000, 1); }),
              HasSubstr("the output is incomplete"));
  sample({file}, options, path("out"));
  EXPECT_TRUE(same_bytes(read_file(path("out")), expected_sample(current_lines(), 29'000, 1)));
}

TEST_F(IndexTest, ADamagedIndexAfterAPipeDoesNoHarm) {
  write("input.ladle", "X" + read_file(index_file).substr(1));
  lines.insert(lines.begin(), "piped\n");
  EXPECT_EQ(sample_of({pipe_of("piped\n"), file}, 10, 1), expected_sample(lines, 10, 1));
}

TEST_F(IndexTest, NoFlippedOrMissingByteGivesAWrongSample) {
  const std::string good = read_file(index_file);
  const std::string expected = expected_sample(lines, 40, 3);
  for (size_t at = 0; at < good.size(); ++at) {
    std::string flipped = good;
    flipped[at] = static_cast<char>(flipped[at] ^ (1 << at % 8));
    for (const std::string& damaged : {flipped, good.substr(0, at), good.substr(at + 1)}) {
      write("input.ladle", damaged);
      notes.clear();
      ASSERT_EQ(sample_of({file}, 40, 3), expected) << at;
      ASSERT_THAT(notes, ElementsAre(HasSubstr("cannot use this index"))) << at;
      ASSERT_THROW(check_index({file}, options), InputError) << at;
    }
  }
}

TEST_F(IndexTest, IsWrittenOnlyOnRequestAndWhereAsked) {
  fs::remove(index_file);
  sample_of({file}, 5, 1);
  EXPECT_THAT(listing(), ElementsAre("input"));

  options.index_file = path("elsewhere");
  EXPECT_THROW(sample_of({file}, 5, 1), IoError);
  options.save_index = true;
  EXPECT_EQ(sample_of({file}, 5, 1), expected_sample(lines, 5, 1));
  sample_of({file}, 5, 1);
  EXPECT_EQ(report.io.scan.bytes, 0U);
  EXPECT_THAT(listing(), ElementsAre("elsewhere", "input"));

  options.index_file = file;
  EXPECT_THROW(index({file}, options), UsageError);
  EXPECT_EQ(read_file(file), joined(lines));
}

TEST_F(IndexTest, AnIndexFolderKeepsFilesOfOneNameApart) {
  const Outcome outcome = shell(R"(
    mkdir a b indexes; seq 10 > a/data; seq 20 > b/data
    export LADLE_INDEX_DIR=indexes
    ladle index a/data b/data && ls a b indexes | grep -c ladle
    ladle count a/data b/data --stats 2>&1 | grep -c scan
    ladle count a/data b/data)");
  EXPECT_EQ(outcome.out, "2\n0\n30\n");
  EXPECT_EQ(outcome.err, "");
}

TEST_F(IndexTest, APatternThatAlsoMatchesTheIndexDoesNotSampleIt) {
  EXPECT_EQ(count_of({file, index_file}).records, lines.size());
  EXPECT_THAT(notes, ElementsAre(HasSubstr("are indexes")));
}

}  // namespace
}  // namespace ladle::test
