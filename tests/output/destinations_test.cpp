// Outputs in the places where containers, shared folders and shells put them.

#include <fcntl.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "storage/file.hpp"
#include "support/job_fixture.hpp"

namespace ladle::test {
namespace {

constexpr const char* kAccessList = "system.posix_acl_access";
constexpr uid_t kAnotherUser = 2001;

/// Its owner and one other user may read and write; the group may not.
std::string private_access_list() {
  struct Entry {
    uint16_t tag;
    uint16_t rights;
    uint32_t id = ~uint32_t{0};
  };
  const std::array<Entry, 5> entries = {{{1, 6}, {2, 6, kAnotherUser}, {4, 0}, {16, 6}, {32, 0}}};
  return std::string("\2\0\0\0", 4).append(reinterpret_cast<const char*>(&entries), sizeof entries);
}

bool set_list(const fs::path& file, const char* kind) {
  const std::string list = private_access_list();
  return setxattr(file.c_str(), kind, list.data(), list.size(), 0) == 0;
}

std::string access_list_of(const fs::path& file) {
  std::string list(kKiB, '\0');
  const ssize_t size = getxattr(file.c_str(), kAccessList, list.data(), list.size());
  return list.substr(0, static_cast<size_t>(std::max<ssize_t>(size, 0)));
}

using DestinationsTest = JobFixture;

TEST_F(DestinationsTest, ANameForADescriptorSharesItsOffset) {
  const std::string sample = sample_of({file}, 2, 1);
  for (const std::string name : {"/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"}) {
    EXPECT_EQ(shell("echo first; ladle -n 2 -s 1 in -o " + name + "; echo last").out,
              "first\n" + sample + "last\n");
  }
  const std::string told = shell("ladle count in --stats-json /dev/stderr; echo last >&2").err;
  EXPECT_THAT(told, ::testing::StartsWith("{\n  \"records\": 6000"));
  EXPECT_THAT(told, ::testing::EndsWith("}\nlast\n"));
}

TEST_F(DestinationsTest, ABlockDeviceIsTheSameUnderAnyNode) {
  const FileStatus disk{.device = makedev(7, 1), .inode = 1, .mode = S_IFBLK};
  EXPECT_TRUE(disk.shares_storage_with({.device = makedev(7, 1), .inode = 2, .mode = S_IFBLK}));
  EXPECT_FALSE(disk.shares_storage_with({.device = makedev(7, 2), .inode = 1, .mode = S_IFBLK}));
  EXPECT_FALSE(disk.shares_storage_with({.device = makedev(7, 1), .inode = 1, .mode = S_IFREG}));
}

TEST_F(DestinationsTest, AnIndexAndAReplacedOutputKeepAnAccessList) {
  if (!set_list(file, kAccessList) || !set_list(write("out", "old"), kAccessList)) {
    GTEST_SKIP() << "this file system has no access control lists";
  }
  index({file}, options);
  sample({file}, options, path("out"));
  EXPECT_EQ(access_list_of(path("in.ladle")), private_access_list());
  EXPECT_EQ(access_list_of(path("out")), private_access_list());
}

TEST_F(DestinationsTest, AFoldersDefaultListDoesNotOpenUpAnIndex) {
  if (!set_list(folder, "system.posix_acl_default")) {
    GTEST_SKIP() << "this file system has no access control lists";
  }
  index({file}, options);
  EXPECT_EQ(access_list_of(path("in.ladle")), "");
  EXPECT_EQ(access_list_of(write("new", "")), private_access_list());
}

TEST_F(DestinationsTest, EachFolderIsSyncedOnceItsFilesHaveTheirNames) {
  struct Recorder : FileSystem {
    int fsync(int descriptor) override {
      const fs::path synced = fs::read_symlink("/proc/self/fd/" + std::to_string(descriptor));
      if (fs::is_directory(synced) && fs::exists(synced / "a")) folders.push_back(synced);
      return FileSystem::fsync(descriptor);
    }
    std::vector<fs::path> folders;
  } recorder;
  fs::create_directory(path("sub"));
  run_split_into_folds({file}, like_options<SplitOptions>(), {path("a"), path("b"), path("sub/a")},
                       recorder);
  EXPECT_THAT(recorder.folders, ElementsAre(fs::canonical(folder), fs::canonical(path("sub"))));
}

TEST_F(DestinationsTest, AFileThatIsMountedByItselfIsRefusedBeforeAnyWork) {
  const std::string mounted =
      "mkfifo never; echo old > a; touch b; unshare -rm bash -c 'mount --bind a b";
  if (shell(mounted + "'").status != 0) GTEST_SKIP() << "no mount namespace is allowed here";
  const Outcome outcome = shell("rm never; " + mounted + "; timeout 60 ladle -n 1 never -o b'");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("b: cannot replace a file that is mounted by itself"));
  EXPECT_EQ(read_file(path("a")), "old\n");
}

TEST_F(DestinationsTest, AnotherUsersFileInAStickyFolderIsRefusedBeforeAnyWork) {
  const std::string as_user = "setpriv --reuid=2001 --regid=2001 --clear-groups ";
  const Outcome prepared = shell(
      "chmod 1777 .; mkfifo -m 666 never; echo old > out; chmod 666 out; cp \"$(type -P ladle)\" "
      ".; " +
      as_user + "test -x \"$PWD/ladle\"");
  if (prepared.status != 0) GTEST_SKIP() << "only root can act as another user";
  const Outcome outcome = shell(as_user + "timeout 60 ./ladle -n 1 never -o out");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("out: cannot replace another user's file in a sticky folder"));
}

TEST_F(DestinationsTest, CountWaitsForAFullNonBlockingOutput) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  fcntl(ends[1], F_SETFL, O_NONBLOCK);
  size_t held = 0;
  while (::write(ends[1], "x", 1) == 1) ++held;
  // The report appears just before the count is printed, and only then is room made.
  const Outcome outcome =
      shell("ladle count in --stats-json report >&" + std::to_string(ends[1]) +
            " & command=$!\n"
            "until [ -e report ]; do sleep 0.01; done; sleep 0.1; head -c " +
            std::to_string(held) + " <&" + std::to_string(ends[0]) +
            " >/dev/null; wait $command && head -n 1 <&" + std::to_string(ends[0]));
  EXPECT_EQ(outcome.out + outcome.err, "6000\n");
  for (const int end : ends) close(end);
}

}  // namespace
}  // namespace ladle::test
