#include "support/fixture.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <fstream>
#include <random>
#include <sstream>
#include <thread>

#include "jobs/jobs.hpp"

namespace ladle::test {

std::string joined(const Records& records) {
  std::string text;
  for (const std::string& record : records) text += record;
  return text;
}

std::string joined(const Records& records, const PositionList& positions) {
  std::string text;
  for (const uint64_t position : positions) text += records.at(position);
  return text;
}

std::string expected_sample(const Records& records, uint64_t count, uint64_t seed) {
  return joined(records, oracle_sample(seed, records.size(), count));
}

Records numbered_lines(size_t count, size_t longest, uint64_t seed) {
  std::mt19937_64 random(seed);
  Records lines(count);
  for (size_t i = 0; i < count; ++i) {
    lines[i] = std::to_string(i);
    lines[i].resize(std::max<size_t>(lines[i].size(), random() % longest), '.');
    lines[i] += '\n';
  }
  return lines;
}

std::string read_file(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

::testing::AssertionResult same_bytes(const std::string& actual, const std::string& expected) {
  if (actual == expected) return ::testing::AssertionSuccess();
  const auto at = static_cast<size_t>(std::ranges::mismatch(actual, expected).in1 - actual.begin());
  const size_t from = at - std::min<size_t>(at, 20);
  return ::testing::AssertionFailure()
         << actual.size() << " bytes against " << expected.size() << " differ at " << at << ": \""
         << printable(actual.substr(from, 60)) << "\" against \""
         << printable(expected.substr(from, 60)) << '"';
}

Fixture::Fixture() {
  std::string name = fs::temp_directory_path() / "ladle-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  folder = name;
  unsetenv("LADLE_INDEX_DIR");
  options.temp_dir = folder;
  options.on_note = [this](std::string_view note) { notes.emplace_back(note); };
}

Fixture::~Fixture() {
  for (const auto& cleanup : cleanups_) cleanup();
  std::error_code ignored;
  fs::remove_all(folder, ignored);
}

fs::path Fixture::write(const std::string& name, const std::string& bytes) const {
  fs::remove(path(name));  // Truncating a file makes some file systems flush it.
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

Records Fixture::listing() const {
  Records names;
  for (const auto& entry : fs::directory_iterator(folder)) names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

std::string Fixture::sample_of(const Inputs& inputs, Count count, uint64_t seed,
                               FileSystem& system) {
  options.count = count;
  options.seed = seed;
  std::string bytes;
  report = run_sample(
      {inputs, options, {Output::Bytes{[&](std::string_view piece) { bytes += piece; }}}}, system);
  return bytes;
}

Report Fixture::count_of(const Inputs& inputs) const {
  CountOptions chosen;
  static_cast<InputOptions&>(chosen) = options;
  return count(inputs, chosen);
}

void Fixture::expect_records(const std::string& name, const std::string& content,
                             const Records& records, const std::string& header) {
  SCOPED_TRACE(name);
  const fs::path file = write(name, content);
  const uint64_t size = records.size();
  const auto expect_samples = [&](const char* route, const std::function<fs::path()>& input) {
    SCOPED_TRACE(route);
    EXPECT_EQ(count_of({input()}).records, size);
    for (const uint64_t wanted : {uint64_t{1}, size / 3, size - size / 3, size}) {
      EXPECT_TRUE(same_bytes(sample_of({input()}, wanted, wanted + 1),
                             header + expected_sample(records, wanted, wanted + 1)))
          << "m = " << wanted;
    }
  };
  const auto the_file = [&]() -> const fs::path& { return file; };
  fs::remove(path(name + ".ladle"));
  options.strategy = Strategy::seek;
  expect_samples("scan", the_file);
  options.strategy = Strategy::stream;
  expect_samples("one pass", the_file);
  options.strategy = Strategy::automatic;
  expect_samples("pipe", [&] {
    // The link gives the pipe the file's suffix.
    fs::path link = path("piped-" + name);
    fs::remove(link);
    fs::create_symlink(pipe_of(content, content.size() < 1000 ? 3 : 5000), link);
    return link;
  });
  index({file}, options);
  check_index({file}, options);
  expect_samples("index", the_file);
  EXPECT_THAT(notes, ::testing::Each(::testing::Not(HasSubstr("cannot use this index"))));
}

void Fixture::expect_at_any_border(const std::string& name, const std::string& content,
                                   const Records& records, const std::string& header) {
  expect_records(name, content, records, header);
  write("plain", content);
  expect_records(name + ".gz", shell("gzip < plain").out, records, header);
  options.block_size = 64;
  expect_records(name, content, records, header);
  options.block_size = 4096;
}

std::string Fixture::refusal_by_every_route(const std::string& name, const std::string& content) {
  const auto refusal_of = [&](const fs::path& input) {
    const std::string message = error_of<InputError>([&] { count_of({input}); });
    return message.substr(message.starts_with(input.native()) ? input.native().size() + 2 : 0);
  };
  const std::string message = refusal_of(write(name, content));
  write("plain", content);
  EXPECT_EQ(refusal_of(write(name + ".gz", shell("gzip < plain").out)), message);
  EXPECT_THAT(error_of<InputError>([&] { index({path(name)}, options); }), HasSubstr(message));
  EXPECT_THAT(error_of<InputError>([&] { sample_of({path(name)}, 1, 1); }), HasSubstr(message));
  return message;
}

fs::path Fixture::pipe_of(std::string bytes, size_t piece) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe");
  std::signal(SIGPIPE, SIG_IGN);
  const auto writer = std::make_shared<std::thread>([bytes = std::move(bytes), piece, ends] {
    for (std::string_view rest = bytes; !rest.empty();) {
      const ssize_t put = ::write(ends[1], rest.data(), std::min(piece, rest.size()));
      if (put < 0) break;
      rest.remove_prefix(static_cast<size_t>(put));
    }
    close(ends[1]);
  });
  cleanups_.emplace_back([writer, ends] {
    close(ends[0]);
    writer->join();
  });
  return "/proc/self/fd/" + std::to_string(ends[0]);
}

std::string Fixture::printed_by(const std::string& script) const {
  const Outcome outcome = shell("set -eo pipefail\n" + script);
  EXPECT_EQ(outcome.status, 0) << script << "\n" << outcome.err;
  return outcome.out;
}

std::string Fixture::refusal_of(const std::string& script) const {
  const Outcome outcome = shell(script);
  EXPECT_TRUE(outcome.status == 1 || outcome.status == 2) << script << ": " << outcome.status;
  return outcome.err;
}

Outcome Fixture::shell(const std::string& script) const {
  const fs::path out = folder.native() + ".out";
  const fs::path err = folder.native() + ".err";
  Records words = {
      "bash", "-c",   "cd \"$1\"; PATH=$2:$PATH; exec </dev/null >\"$3\" 2>\"$4\"\n" + script,
      "bash", folder, fs::path(LADLE_COMMAND).parent_path(),
      out,    err};
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  std::signal(SIGPIPE, SIG_DFL);
  pid_t child = 0;
  int status = 0;
  if (posix_spawnp(&child, "bash", nullptr, nullptr, arguments.data(), environ) != 0 ||
      waitpid(child, &status, 0) != child) {
    throw std::runtime_error("cannot run bash");
  }
  Outcome outcome{WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_file(out),
                  read_file(err)};
  fs::remove(out);
  fs::remove(err);
  return outcome;
}

}  // namespace ladle::test
