// Faults that the kernel itself reports. command_test.cpp has /dev/full and the file size limit.

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "support/job_fixture.hpp"

namespace ladle::test {
namespace {

class RealFaultsTest : public JobFixture {
 protected:
  /// Runs `script` with a file system on ./disk that only it can see. Empty if that is not allowed.
  std::optional<Outcome> with_disk(const std::string& mount_options,
                                   const std::string& script) const {
    const std::string prefix =
        "mkdir -p disk; unshare -rm bash -c 'mount " + mount_options + " none disk";
    if (shell(prefix + "'").status != 0) return std::nullopt;
    return shell(prefix + "\n" + script + "'");
  }
};

TEST_F(RealFaultsTest, TheScratchDiskFillsUpDuringAMerge) {
  // The runs take 16 MB. A first merge then needs as much again, and the disk has room for half.
  const auto outcome = with_disk("-t tmpfs -o size=24M", R"(echo old > out
    ladle positions --of 1T -n 2M -r --memory 1M --temp-dir disk -o out; echo $?
    ladle positions --of 1T -n 2M -r --memory 4M --temp-dir disk --binary | wc -c
    ls -A disk; cat out)");
  if (!outcome) GTEST_SKIP() << "no mount namespace is allowed here";
  EXPECT_EQ(outcome->out, "1\n16000000\nold\n");
  EXPECT_THAT(outcome->err, HasSubstr("scratch file in disk: cannot write: No space left"));
}

TEST_F(RealFaultsTest, TheOutputsDiskFillsUp) {
  const auto outcome = with_disk("-t tmpfs -o size=400K", R"(echo old > disk/a
    ladle split in --part 50%:disk/a --part rest:disk/b; echo $?; ls -A disk; cat disk/a)");
  if (!outcome) GTEST_SKIP() << "no mount namespace is allowed here";
  EXPECT_EQ(outcome->out, "1\na\nold\n");
  EXPECT_THAT(outcome->err, HasSubstr("No space left"));
}

TEST_F(RealFaultsTest, DirectIoIsRefused) {
  const auto outcome = with_disk("-t ramfs", "cp in disk; ladle -n 10 -s 1 --direct disk/in");
  if (!outcome) GTEST_SKIP() << "no mount namespace is allowed here";
  EXPECT_EQ(outcome->out, sample_of({file}, 10, 1));
  EXPECT_THAT(outcome->err, HasSubstr("direct I/O is not possible"));
}

TEST_F(RealFaultsTest, AFileWhoseSizeSaysZeroIsReadToItsEnd) {
  /// As a cgroup's file does, it has contents that its status does not show.
  struct MadeWhenRead : FileSystem {
    int open(const char* path, int flags, mode_t mode) override {
      return FileSystem::open(fs::path(path).filename() == "made" ? contents.c_str() : path, flags,
                              mode);
    }
    fs::path contents;
  } system;
  system.contents = file;
  EXPECT_EQ(sample_of({write("made", "")}, 10, 1, system),
            expected_sample(numbered_lines(6000), 10, 1));
  EXPECT_EQ(report.strategy, "stream");
}

/// As a container does. The filter binds this thread and what it starts, and no other.
bool forbid_io_uring() {
  std::array<sock_filter, 4> rules = {{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_io_uring_setup, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  }};
  const sock_fprog program{rules.size(), rules.data()};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

TEST_F(RealFaultsTest, IoUringIsForbidden) {
  std::optional<Outcome> outcome;
  std::thread([&] {
    if (!forbid_io_uring()) return;
    outcome =
        shell("ladle -n 10 -s 1 in; ladle --version | tail -1; ladle -n 1 --io uring in; echo $?");
  }).join();
  if (!outcome) GTEST_SKIP() << "this kernel has no seccomp filters";
  EXPECT_EQ(outcome->out, sample_of({file}, 10, 1) + "I/O back end: pread\n1\n");
  EXPECT_THAT(outcome->err, HasSubstr("use --io pread"));
}

}  // namespace
}  // namespace ladle::test
