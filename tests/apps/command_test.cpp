#include <algorithm>
#include <cstring>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class CommandTest : public Fixture {
 protected:
  /// The command fails with one line, and leaves the file `out` and all else as they were.
  void expect_failure(const std::string& script, int status, const std::string& cause) {
    SCOPED_TRACE(script);
    write("out", "old");
    const Records before = listing();
    const Outcome outcome = shell(script);
    EXPECT_EQ(outcome.status, status);
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1) << outcome.err;
    EXPECT_EQ(read_file(path("out")), "old");
    EXPECT_EQ(listing(), before);
  }

  Records lines = numbered_lines(5000);
  fs::path file = write("in", joined(lines));
};

TEST_F(CommandTest, ASlipIsAnsweredWithWhatWasMeant) {
  expect_failure("ladle -n 0.07 in", 2, "write 7%");
  expect_failure("ladle shufle in", 2, "did you mean 'ladle shuffle'?");
  expect_failure("ladle slpit in --folds 2", 2, "did you mean 'ladle split'?");
  write("samples", "a\n");
  EXPECT_EQ(shell("ladle samples -n 1").out, "a\n");
}

TEST_F(CommandTest, SamplesHoweverItIsCalled) {
  write("-odd [a,b]", joined(lines));
  write("[a,b]", joined(lines));
  for (const char* script :
       {"ladle -n 10 --seed 42 in", "ladle sample in -n10 -s42", "ladle --count=0.2% -s 42 < in",
        "cat in | ladle -n 10 -s 42 -", "ladle -n 10 -s 42 -o x in && cat x",
        "ladle -n 10 -s 42 -o /dev/stdout in", "ladle -n 10 -s 42 -- -odd*",
        "ladle -n 10 -s 42 '[a,b]'"}) {
    const Outcome outcome = shell(script);
    EXPECT_EQ(outcome.status, 0) << script;
    EXPECT_EQ(outcome.out, expected_sample(lines, 10, 42)) << script;
    EXPECT_EQ(outcome.err, "") << script;
  }
}

TEST_F(CommandTest, CountsIndexesAndGivesPositions) {
  EXPECT_EQ(shell("ladle index in && ladle index --check in && ladle count in").out, "5000\n");
  EXPECT_EQ(shell("ladle positions --of 10 -n 3 -s 1").out, "5\n6\n7\n");
  const std::string binary = shell("ladle positions --of 10 -n 3 -s 1 --binary").out;
  ASSERT_EQ(binary.size(), 24U);
  PositionList values(3);
  std::memcpy(values.data(), binary.data(), binary.size());
  EXPECT_THAT(values, ElementsAre(5, 6, 7));
}

TEST_F(CommandTest, ReportsAndPlansGoToStandardError) {
  const Outcome stats = shell("ladle -n 10 -s 42 --stats in");
  EXPECT_EQ(stats.out, expected_sample(lines, 10, 42));
  EXPECT_THAT(stats.err.substr(0, stats.err.find('\n')), HasSubstr("read against min(m, n/B)"));
  const Outcome plan = shell("ladle -n 10 --explain -o x in");
  EXPECT_EQ(plan.out, "");
  EXPECT_THAT(plan.err, HasSubstr("strategy   seek"));
  EXPECT_THAT(listing(), ElementsAre("in"));
  EXPECT_EQ(shell("ladle -n 1 --stats-json - in >> log 2>&1").status, 0);
  EXPECT_THAT(shell("ladle -n 1M in").err, HasSubstr("note"));
  EXPECT_EQ(shell("ladle -n 1M -q in").err, "");
}

TEST_F(CommandTest, EachCommandHasHelpWithExamples) {
  for (const std::string command :
       {"", "sample", "shuffle", "split", "experiment", "count", "index", "positions"}) {
    const Outcome outcome = shell("ladle " + command + " --help");
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.out, HasSubstr("Examples:\n  ladle "));
  }
}

TEST_F(CommandTest, TheShortHelpFitsAScreenAndTheCompleteHelpWraps) {
  for (const std::string command :
       {"", "sample", "shuffle", "split", "experiment", "count", "index", "positions"}) {
    EXPECT_LE(std::stoi(shell("ladle " + command + " -h | wc -l").out), 40) << command;
    EXPECT_THAT(shell("ladle " + command + " -h | head -n 6").out, HasSubstr("\n  ladle "));
    EXPECT_LE(std::stoi(shell("ladle " + command + " --help | wc -L").out), 100) << command;
    EXPECT_EQ(shell("ladle help " + command).out, shell("ladle " + command + " --help").out);
  }
  EXPECT_THAT(shell("ladle -h").out, ::testing::Not(HasSubstr("--restart-spacing")));
  expect_failure("ladle help spilt", 2, "did you mean 'ladle split'?");
  EXPECT_EQ(shell("echo a > help; ladle help -n1").out, "a\n");
}

TEST_F(CommandTest, AMistypedOptionGetsASuggestion) {
  expect_failure("ladle --sed 3 -n 1 in", 2, "no option --sed; did you mean --seed?");
  expect_failure("ladle -n 1 --group_by=a in", 2, "did you mean --group-by?");
  expect_failure("ladle -n 1 --mem 1G in", 2, "did you mean --memory?");
  expect_failure("ladle -n 1 --bogus in", 2, "see 'ladle --help'");
}

TEST_F(CommandTest, TheVersionShowsWhatIsInUse) {
  EXPECT_THAT(shell("ladle --version").out,
              ::testing::MatchesRegex(
                  "ladle [0-9.]+\nvector target: [a-z0-9_]+\nI/O back end: (uring|pread)\n"));
}

TEST_F(CommandTest, WrongCallsExitWithTwo) {
  expect_failure("ladle in -o out", 2, "-n");
  expect_failure("ladle -n ten in -o out", 2, "--count: 'ten' is not a whole number");
  expect_failure("ladle -n -5 in -o out", 2, "not a whole number");
  expect_failure("ladle -n 1 --bogus in -o out", 2, "no option --bogus");
  expect_failure("ladle -n 1 --memory 4K in -o out", 2, "1M or more");
  expect_failure("ladle -n 1 --block-size 1000 in -o out", 2, "power of two");
  expect_failure("ladle -n 1 --generator best in -o out", 2, "not one of auto, hash");
  expect_failure("ladle -n 1 -z --record-size 4 in -o out", 2, "cannot combine");
  expect_failure("ladle -n 1 --record-size 0 in -o out", 2, "--record-size");
  expect_failure("ladle positions -n 1 -o out", 2, "--of");
  expect_failure("echo a | ladle index", 2, "cannot be indexed");
}

TEST_F(CommandTest, OutputOntoAnInputIsRefused) {
  fs::create_symlink("out", path("link"));
  expect_failure("ladle -n 1 out -o out", 2, "also an input");
  expect_failure("ladle -n 1 out -o link", 2, "also an input");
  expect_failure("ladle -n 1 -o out < out", 2, "also an input");
  expect_failure("ladle -n 1 out >> out", 2, "also an input");
  expect_failure("ladle -n 1 out --stats-json out", 2, "also an input");
  expect_failure("ladle count out >> out", 2, "also an input");
  expect_failure("ladle index --index out in", 2, "is not an index");
  expect_failure("ladle -n 1 in -o in.ladle", 2, "name of an index");
  expect_failure("ladle -n 1 in --save-index --index new -o new", 2, "name of an index");
  expect_failure("ladle -n 1 in -o out --stats-json out", 2, "two outputs");
}

TEST_F(CommandTest, BadInputAndFailedIoExitWithOne) {
  expect_failure("ladle -n 1 missing -o out", 1, "missing: cannot open: No such file");
  expect_failure("ladle -n 1 -o out < .", 1, "Is a directory");
  expect_failure("ladle -n 1 $'a\\nb\\e' -o out", 1, "a\\nb\\x1b");
  expect_failure("ladle -n 1 --record-size 1M in -o out", 1, "cut short");
  expect_failure("ladle -n 1 in -o missing/out", 1, "cannot create");
  expect_failure("ladle -n 1 in > /dev/full", 1, "No space left");
  expect_failure("ladle count in > /dev/full", 1, "No space left");
  expect_failure("ladle -n 1 in >&-", 1, "standard output");
  expect_failure("ulimit -f 100; ladle -n 100% in -o out", 1, "File too large");
  expect_failure("ladle -n 1 in -o out --stats-json /dev/full", 1, "No space left");
  const std::string spilling = "ladle positions --of 1T -n 1M --memory 1M -o out";
  expect_failure(spilling + " --temp-dir missing", 1, "--temp-dir");
  expect_failure("ladle positions --of 2^63 -n 2^62 -o out", 1, "No space left");
  expect_failure("ulimit -f 2000; " + spilling, 1, "scratch file");
}

TEST_F(CommandTest, AClosedPipeEndsItSilently) {
  const Outcome outcome =
      shell("trap '' PIPE; ladle positions --of 1G -n 100% | head -1; echo ${PIPESTATUS[0]}");
  EXPECT_EQ(outcome.out, "0\n141\n");
  EXPECT_EQ(outcome.err, "");
}

TEST_F(CommandTest, AnExternalSortPrintsNothingAndLeavesNothingEvenIfKilled) {
  write(".stxxl", "disk=stolen,1,syscall\n");
  const Outcome outcome = shell(R"(
    spill=(ladle positions --of 1T --memory 1M --temp-dir . --binary)
    HOME=$PWD "${spill[@]}" -n 500k | wc -c
    "${spill[@]}" -n 200M -o out &
    until ls -l /proc/$!/fd | grep -c deleted | grep -q '[2-9]'; do sleep 0.01; done
    kill -9 $!; wait $! 2>/dev/null)");
  EXPECT_EQ(outcome.out, "4000000\n");
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(listing(), ElementsAre(".stxxl", "in"));
}

TEST_F(CommandTest, LongWorkShowsProgressOnATerminalOnly) {
  const std::string slow = "(echo a; sleep 0.8; echo b) | ladle -n 1 -o out";
  const auto on_terminal = [&](const std::string& script) {
    return shell("TERM=xterm SHELL=/bin/sh script -qec '" + script + "' /dev/null").out;
  };
  EXPECT_THAT(on_terminal(slow), HasSubstr("reading"));
  EXPECT_EQ(on_terminal(slow + " -q"), "");
  EXPECT_EQ(shell(slow).err, "");

  // On the records' own terminal, the bar is erased before the first, and does not come back.
  EXPECT_THAT(on_terminal("(echo a; sleep 0.8; echo b) | ladle -n 2"),
              testing::AllOf(HasSubstr("reading"), testing::EndsWith("\r\x1b[Ka\r\nb\r\n")));
  EXPECT_THAT(on_terminal("(seq 3; sleep 1.2; echo 4) | ladle -p 100% -f lines"),
              testing::EndsWith("1\r\n2\r\n3\r\n4\r\n"));
}

}  // namespace
}  // namespace ladle::test
