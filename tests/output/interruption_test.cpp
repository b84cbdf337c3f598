// Signals, other processes, and files that change under a job.

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "support/job_fixture.hpp"

namespace ladle::test {
namespace {

class InterruptionTest : public JobFixture {
 protected:
  InterruptionTest() { options.threads = 1; }

  /// Runs the job in a child that signals itself before operation `at`. False if it got to its end.
  static bool is_ended_at(uint64_t at, int signal, const Job& job, DiskKind disk) {
    const pid_t child = fork();
    if (child == 0) {
      std::signal(signal, [](int number) {  // As the command does.
        remove_unfinished_outputs();
        _exit(number);
      });
      InterceptingFileSystem system(
          [&](uint64_t number) { return number == at ? raise(signal) : 0; }, disk);
      _exit(error_of<std::exception>([&] { job(system); }) == "(no error)" ? 0 : 1);
    }
    int status = 0;
    waitpid(child, &status, 0);
    const int cause = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status);
    EXPECT_TRUE(cause == 0 || cause == signal) << cause;
    return cause == signal;
  }

  /// Calls `check` with what is in the folder after the signal, at each operation in turn.
  void sweep(int signal, DiskKind disk,
             const std::function<void(const Contents& left, const Contents& complete)>& check) {
    for (const Job& job : {sampling(file), splitting(), indexing(file), sorting_on_disk()}) {
      reset();
      job(FileSystem::kernel());
      const Contents complete = outputs();
      uint64_t at = 0;
      for (reset(); is_ended_at(at, signal, job, disk); reset()) {
        SCOPED_TRACE("operation " + std::to_string(at++));
        check(outputs(), complete);
      }
      EXPECT_GT(at, 10U);
    }
  }

  const Contents before = reset();
};

TEST_F(InterruptionTest, ASignalAtAnyMomentLeavesAllOutputsOrNone) {
  const auto check = [&](const Contents& left, const Contents& complete) {
    EXPECT_TRUE(left == before || left == complete);
  };
  sweep(SIGINT, DiskKind::local, check);
  sweep(SIGTERM, DiskKind::nfs, check);
}

TEST_F(InterruptionTest, ASignalAtAnyMomentLeavesAllShardsOrNone) {
  options.shard_records = 4;
  const Job job = sampling(file, "part{}");
  job(FileSystem::kernel());
  const Contents complete = outputs();
  EXPECT_EQ(complete.size(), before.size() + 3);
  uint64_t at = 0;
  for (reset(); is_ended_at(at, SIGTERM, job, DiskKind::nfs); reset()) {
    EXPECT_TRUE(outputs() == before || outputs() == complete) << at;
    ++at;
  }
  EXPECT_GT(at, 10U);
}

TEST_F(InterruptionTest, AKillAtAnyMomentLeavesNoPartialFile) {
  size_t kills_within_commits = 0;
  sweep(SIGKILL, DiskKind::local, [&](const Contents& left, const Contents& complete) {
    kills_within_commits += left == before || left == complete ? 0U : 1U;
    EXPECT_TRUE(left.contains("out"));
    for (const auto& [name, bytes] : left) {
      if (name == ".ladle-lock" && bytes.empty()) continue;
      const std::string meant = name.starts_with(".ladle-") ? "out" : name;
      EXPECT_TRUE(bytes == complete.at(meant) || (meant == "out" && bytes == "old")) << name;
    }
  });
  // An old file keeps a hidden name through the three calls that sync its folder. Before those, one
  // call replaces a single file, and four place the split's three, after one locks the folder.
  EXPECT_EQ(kills_within_commits, (1U + 3U) + (1U + 4U + 3U) + 0U + (1U + 3U));
}

TEST_F(InterruptionTest, TheCommandDiesOfItsSignalUnlessThatIsIgnored) {
  const Outcome outcome = shell(R"(mkfifo in-pipe; set -m
    for signal in INT TERM HUP; do
      env --default-signal ladle -p 1 in-pipe -o out --rest rest & exec 3> in-pipe
      cat in in in >&3; kill -$signal $!; wait $!; echo $?; exec 3>&-
    done 2>/dev/null
    nohup ladle count in-pipe & exec 3> in-pipe; kill -HUP $!; echo a >&3; exec 3>&-; wait)");
  EXPECT_EQ(outcome.out, "130\n143\n129\n1\n");
  EXPECT_EQ(outputs(), before);
}

TEST_F(InterruptionTest, ProcessesIndexAndSampleOneFileAtOnce) {
  write("in-expected", sample_of({file}, 500, 1));
  const Outcome outcome = shell(R"(
    for worker in 1 2; do
      for round in {1..15}; do ladle index in || echo failed; done &
      for round in {1..15}; do
        ladle -n 500 -s 1 --save-index in -o out && cmp out in-expected || echo failed
      done &
    done
    wait; ladle index --check in)");
  EXPECT_EQ(outcome.out + outcome.err, "");
  EXPECT_THAT(listing(), ElementsAre("in", "in-expected", "in.ladle", "out"));
}

TEST_F(InterruptionTest, AnIndexThatIsReplacedOrRemovedMidJobDoesNoHarm) {
  const std::string expected = sample_of({file}, 500, 1);
  for (const char* change : {"rm in.ladle", "ladle index --block-size 64 in", ": > in.ladle"}) {
    for (uint64_t at = 0, operations = 1; at < operations; ++at) {
      index({file}, options);
      InterceptingFileSystem system(
          [&](uint64_t number) { return number == at ? shell(change).status : 0; });
      sampling(file)(system);
      ASSERT_TRUE(same_bytes(read_file(path("out")), expected)) << change << " at " << at;
      operations = system.operations();
    }
  }
}

TEST_F(InterruptionTest, AFileMayGrowButNotChangeWhileItIsRead) {
  const std::string text = read_file(file);
  const auto sample_while = [&](const std::string& script) {
    write("in", text);
    bool changed = false;
    options.on_progress = [&](const Progress& progress) {
      if (progress.stage == "counting" && !std::exchange(changed, true)) shell(script);
    };
    std::string result;
    const std::string message = error_of<InputError>([&] { result = sample_of({file}, 6000, 1); });
    return result == text ? "whole" : message;
  };
  EXPECT_EQ(sample_while("seq 10 >> in"), "whole");
  EXPECT_THAT(sample_while("truncate -s 1000 in"), HasSubstr("shrank"));
  EXPECT_THAT(sample_while("seq 200000 > in"), HasSubstr("rewritten"));
  EXPECT_THAT(sample_while("cp in new; mv new in"), HasSubstr("replaced"));
  // All that has changed is the inode's number, as happens on FUSE.
  EXPECT_EQ(sample_while("cp -p in new; mv new in"), "whole");
}

TEST_F(InterruptionTest, OutputsKeepTheirKindAndPermissions) {
  const Outcome outcome =
      shell(R"(echo old > out; chmod 640 out; ln -s out link; mkfifo fifo; chmod 600 in
    ladle -n 3 in -o link; wc -l < fifo & ladle -n 2 in -o fifo; wait; ladle index in
    wc -l < out; stat -c '%a %F' out in.ladle; stat -c %F link fifo)");
  EXPECT_EQ(outcome.out, "2\n3\n640 regular file\n600 regular file\nsymbolic link\nfifo\n");
}

}  // namespace
}  // namespace ladle::test
