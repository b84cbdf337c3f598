#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class InstallTest : public Fixture {
 protected:
  void SetUp() override {
    if (LADLE_SANITIZED) GTEST_SKIP() << "a sanitized build is not for installing";
    fs::copy(LADLE_SOURCE_DIR "/data/disk.log", folder);
    fs::create_symlink(LADLE_BINARY_DIR, path("build"));
    fs::create_symlink(LADLE_SOURCE_DIR "/docs", path("docs"));
    expected = sample_of({path("disk.log")}, 5, 42);
  }

  /// Without the libraries of the build.
  void expect_reads_parquet(const std::string& command) {
    if (!LADLE_HAS_PARQUET) return;
    fs::copy(LADLE_SOURCE_DIR "/data/repeats.parquet", folder);
    const Outcome outcome = shell("LD_DEBUG=libs " + command + " count repeats.parquet");
    EXPECT_EQ(outcome.out, "120\n");
    EXPECT_THAT(outcome.err, ::testing::Not(HasSubstr(LADLE_BINARY_DIR)));
  }

  std::string expected;
};

TEST_F(InstallTest, APrefixHasTheCommandItsManualAndAPackageThatBuildsTheDocsExamples) {
  const Outcome outcome = shell(R"sh(set -e
    cmake --install build --prefix "$PWD/prefix" >&2
    prefix/bin/ladle -n 5 -s 42 disk.log
    grep -q 'max\\-gap' prefix/share/man/man1/ladle.1
    zsh -n prefix/share/zsh/site-functions/_ladle
    source prefix/share/bash-completion/completions/ladle
    COMP_WORDS=(ladle split --fol) COMP_CWORD=2; _ladle ladle --fol split; echo "${COMPREPLY[@]}"
    COMP_WORDS=(ladle -f fast) COMP_CWORD=2; _ladle ladle fast -f; echo "${COMPREPLY[@]}"

    example() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "docs/$2.md"; }
    example cpp library > library.cpp
    example cpp algorithms > algorithms.cpp
    { echo 'cmake_minimum_required(VERSION 3.22)
            project(user CXX)
            add_executable(my_program library.cpp)
            add_executable(reservoir algorithms.cpp)'
      example cmake library
      echo 'target_link_libraries(reservoir PRIVATE ladle::ladle)'; } > CMakeLists.txt
    cmake -B user -G Ninja -DCMAKE_PREFIX_PATH="$PWD/prefix" >&2
    cmake --build user >&2
    user/my_program > printed; head -5 printed | cmp - sample.log
    cat sample.log
    user/reservoir < disk.log | wc -l)sh");
  EXPECT_EQ(outcome.out, expected + "--folds\nfastq fasta\n" + expected + "3\n") << outcome.err;
  expect_reads_parquet("prefix/bin/ladle");
}

TEST_F(InstallTest, TheDebianPackageRunsAndNamesItsDependencies) {
  if (shell("command -v dpkg-shlibdeps").status != 0) GTEST_SKIP() << "this is not Debian";
  const Outcome outcome = shell(R"(set -e
    cpack --config build/CPackConfig.cmake -B "$PWD/package" >&2
    dpkg-deb --extract package/*.deb root
    root/usr/bin/ladle -n 5 -s 42 disk.log
    dpkg-deb --field package/*.deb Depends)");
  EXPECT_THAT(outcome.out, ::testing::StartsWith(expected)) << outcome.err;
  expect_reads_parquet("root/usr/bin/ladle");
  for (const char* library : {"libstxxl", "liburing", "libisal"})
    EXPECT_THAT(outcome.out, HasSubstr(library));
  // It measures a timer when it is loaded, which would take most of a small job's time.
  EXPECT_THAT(outcome.out, ::testing::Not(HasSubstr("libhwy")));
}

}  // namespace
}  // namespace ladle::test
