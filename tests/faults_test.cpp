#include <atomic>
#include <cerrno>

#include "jobs/jobs.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

/// Fails operation number `first`, and with `for_good` all later ones too. Error 0 makes it short.
class FaultyFileSystem : public FileSystem {
 public:
  FaultyFileSystem(uint64_t first, int error, bool for_good)
      : first_(first), error_(error), for_good_(for_good) {}

  bool met_fault() const { return operations_ > first_; }

  int open(const char* path, int flags, mode_t mode) override {
    return fails() ? -1 : FileSystem::open(path, flags, mode);
  }
  int close(int descriptor) override {
    return FileSystem::close(descriptor) != 0 || fails() ? -1 : 0;
  }
  int fsync(int descriptor) override { return fails() ? -1 : FileSystem::fsync(descriptor); }
  int link(int descriptor, const char* path) override {
    return fails() ? -1 : FileSystem::link(descriptor, path);
  }
  int rename(const char* from, const char* to, unsigned flags) override {
    // Nothing could undo a rename if the disk stayed dead, so putting a file back always works.
    return flags != 0 && fails() ? -1 : FileSystem::rename(from, to, flags);
  }
  ssize_t read(int descriptor, char* data, size_t size) override {
    return fails(&size) ? -1 : FileSystem::read(descriptor, data, size);
  }
  ssize_t pread(int descriptor, char* data, size_t size, uint64_t offset, int flags) override {
    return fails(&size) ? -1 : FileSystem::pread(descriptor, data, size, offset, flags);
  }
  ssize_t write(int descriptor, const char* data, size_t size) override {
    return fails(&size) ? -1 : FileSystem::write(descriptor, data, size);
  }
  ssize_t pwrite(int descriptor, const char* data, size_t size, uint64_t offset) override {
    return fails(&size) ? -1 : FileSystem::pwrite(descriptor, data, size, offset);
  }
  int ring_read_done(int /*descriptor*/, uint64_t /*offset*/, int result) override {
    auto size = static_cast<size_t>(result);
    return fails(&size) ? -errno : static_cast<int>(size);
  }

 private:
  bool fails(size_t* size = nullptr) {
    const uint64_t number = operations_++;
    if (number < first_ || (number > first_ && !for_good_)) return false;
    if (error_ == 0 && size != nullptr) *size -= *size / 3;
    errno = error_;
    return error_ != 0;
  }

  uint64_t first_;
  int error_;
  bool for_good_;
  std::atomic<uint64_t> operations_ = 0;
};

class FaultsTest : public TableFixture {
 protected:
  FaultsTest() {
    options.count = 10;
    options.seed = 1;
    options.threads = 2;
  }

  static size_t open_descriptors() {
    return static_cast<size_t>(std::distance(fs::directory_iterator("/proc/self/fd"), {}));
  }

  std::map<std::string, std::string> outputs() const {
    std::map<std::string, std::string> contents;
    for (const std::string& name : listing()) {
      if (name.starts_with("in")) continue;
      // ISA-L does not always choose the same matches, so gzip is compared decoded.
      contents[name] = name.ends_with(".gz") ? shell("gzip -dc " + name + " || echo broken").out
                                             : read_file(path(name));
    }
    return contents;
  }

  /// Each run gives the right bytes, or an error and the folder as it was.
  void sweep(const std::function<void(FileSystem&)>& job) {
    const auto reset = [&] {
      for (const auto& entry : outputs()) fs::remove(path(entry.first));
      write("out", "old");
      return outputs();
    };
    const auto before = reset();
    job(FileSystem::kernel());
    const auto expected = outputs();
    ASSERT_NE(expected, before);
    for (const auto& [error, for_good] :
         {std::pair(EIO, false), {ENOSPC, true}, {EINTR, false}, {0, false}}) {
      for (uint64_t first = 0;; ++first) {
        SCOPED_TRACE("operation " + std::to_string(first) + ", errno " + std::to_string(error));
        reset();
        const size_t descriptors = open_descriptors();
        FaultyFileSystem system(first, error, for_good);
        const std::string message = error_of<IoError>([&] { job(system); });
        ASSERT_TRUE(outputs() == (message == "(no error)" ? expected : before)) << message;
        ASSERT_EQ(open_descriptors(), descriptors);
        ASSERT_TRUE(error != 0 || message == "(no error)") << message;
        if (!system.met_fault()) break;
      }
    }
  }

  void sweep_sample(const fs::path& input, const std::string& output = "out") {
    sweep([&](FileSystem& system) { run_sample({input}, options, path(output), system); });
  }

  fs::path file = write("in", joined(numbered_lines(6000)));
};

TEST_F(FaultsTest, SamplingByEveryRoute) {
  options.strategy = Strategy::stream;
  sweep_sample(file, "out.gz");
  options.strategy = Strategy::seek;
  sweep_sample(file);
  index({file}, options);
  options.io = IoBackend::automatic;
  sweep_sample(file);
}

TEST_F(FaultsTest, CompressedInputWithAndWithoutAnIndex) {
  shell("gzip in");
  sweep_sample(path("in.gz"));
  index({path("in.gz")}, options);
  sweep_sample(path("in.gz"));
}

TEST_F(FaultsTest, AnExternalSort) {
  PositionOptions chosen;
  static_cast<RunOptions&>(chosen) = options;
  chosen.count = 130'000;
  chosen.seed = 1;
  sweep([&](FileSystem& system) {
    run_positions(kGiB, chosen, path("out"), PositionEncoding::little_endian, system);
  });
}

TEST_F(FaultsTest, IndexingAndSplitting) {
  SplitOptions chosen;
  static_cast<InputOptions&>(chosen) = options;
  chosen.seed = 1;
  sweep([&](FileSystem& system) {
    run_split({file}, chosen, {{10, path("new")}, {10, path("out")}, {std::nullopt, path("rest")}},
              system);
  });
  options.index_file = path("x.ladle");
  sweep([&](FileSystem& system) { run_index({file}, options, system); });
}

TEST_F(FaultsTest, AFileMayGrowButNotChangeWhileItIsRead) {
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
}

TEST_F(FaultsTest, OutputsKeepTheirKindAndPermissions) {
  const Outcome outcome =
      shell(R"(echo old > out; chmod 640 out; ln -s out link; mkfifo fifo; chmod 600 in
    ladle -n 3 in -o link; wc -l < fifo & ladle -n 2 in -o fifo; wait; ladle index in
    wc -l < out; stat -c '%a %F' out in.ladle; stat -c %F link fifo)");
  EXPECT_EQ(outcome.out, "2\n3\n640 regular file\n600 regular file\nsymbolic link\nfifo\n");
}

}  // namespace
}  // namespace ladle::test
