#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "ladle/ladle.hpp"
#include "storage/file_system.hpp"
#include "support/oracle.hpp"

namespace ladle::test {

namespace fs = std::filesystem;
using Records = std::vector<std::string>;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::string joined(const Records& records);
std::string joined(const Records& records, const PositionList& positions);
/// What a sample of `records` must be.
std::string expected_sample(const Records& records, uint64_t count, uint64_t seed);
/// Numbered lines, from a few bytes to `longest`.
Records numbered_lines(size_t count, size_t longest = 200, uint64_t seed = 1);
std::string read_file(const fs::path& path);

/// Compares long texts without printing them.
::testing::AssertionResult same_bytes(const std::string& actual, const std::string& expected);

/// The message of the exception of that type that `action` throws.
template <class Exception>
std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Exception& error) {
    return error.what();
  }
  return "(no error)";
}

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

/// A test with a folder of its own, and options that collect notes.
class Fixture : public ::testing::Test {
 protected:
  Fixture();
  ~Fixture() override;

  fs::path path(const std::string& name) const { return folder / name; }
  fs::path write(const std::string& name, const std::string& bytes) const;
  /// The names in the folder, sorted.
  Records listing() const;

  /// Samples with `options`, and leaves the report in `report`.
  std::string sample_of(const Inputs& inputs, Count count, uint64_t seed,
                        FileSystem& system = FileSystem::kernel());

  /// Counts with `options`.
  Report count_of(const Inputs& inputs) const;

  /// Checks the count and samples of several sizes, by every route: with a scan, in one pass, from
  /// a pipe and with an index.
  void expect_records(const std::string& name, const std::string& content, const Records& records,
                      const std::string& header = "");

  /// The same, also compressed and with the smallest blocks, so that many borders fall into
  /// records.
  void expect_at_any_border(const std::string& name, const std::string& content,
                            const Records& records, const std::string& header = "");

  /// The message with which a count is refused. It must be the same by every route.
  std::string refusal_by_every_route(const std::string& name, const std::string& content);

  /// A path from which `bytes` can be read once, in pieces of at most `piece` bytes.
  fs::path pipe_of(std::string bytes, size_t piece = 1 << 16);

  /// Runs a bash script in the folder, with the built command on its PATH.
  Outcome shell(const std::string& script) const;
  /// The standard output of a script in which every command must succeed.
  std::string printed_by(const std::string& script) const;
  /// The message of a script that must fail.
  std::string refusal_of(const std::string& script) const;

  fs::path folder;
  SampleOptions options;
  Report report;
  Records notes;

 private:
  std::vector<std::function<void()>> cleanups_;
};

}  // namespace ladle::test
