#pragma once

#include <map>

#include "jobs/jobs.hpp"
#include "support/intercepting_file_system.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {

/// For running one job again and again. Inputs have names that start with "in"; all else is output.
class JobFixture : public TableFixture {
 protected:
  using Job = std::function<void(FileSystem&)>;
  using Contents = std::map<std::string, std::string>;

  JobFixture() {
    options.count = 10;
    options.seed = 1;
    options.threads = 2;
  }

  Contents outputs() const {
    Contents contents;
    for (const std::string& name : listing()) {
      if (!name.starts_with("in")) contents[name] = read_file(path(name));
    }
    return contents;
  }

  /// Leaves one old output, named "out".
  Contents reset() const {
    for (const std::string& name : listing()) {
      if (!name.starts_with("in")) fs::remove(path(name));
    }
    write("out", "old");
    return {{"out", "old"}};
  }

  /// Options of another kind, with the seed and all that they share with `options`.
  template <class Options, class Shared = InputOptions>
  Options like_options() const {
    Options other;
    static_cast<Shared&>(other) = options;
    other.seed = options.seed;
    return other;
  }

  Job sampling(const fs::path& input, const std::string& output = "out") const {
    return [=, this](FileSystem& system) {
      run_sample({{input}, options, {path(output)}}, system);
    };
  }

  Job splitting() const {
    return [this](FileSystem& system) {
      run_split({file}, like_options<SplitOptions>(),
                {{10, path("new")}, {10, path("out")}, {std::nullopt, path("rest")}}, system);
    };
  }

  Job indexing(const fs::path& input) const {
    return [=, this](FileSystem& system) {
      InputOptions chosen = options;
      chosen.index_file = path("x.ladle");
      run_index({input}, chosen, system);
    };
  }

  Job sorting_on_disk(uint64_t count = 130'000) const {
    return [=, this](FileSystem& system) {
      auto chosen = like_options<PositionOptions, RunOptions>();
      chosen.count = count;
      run_positions(kGiB, chosen, path("out"), PositionEncoding::little_endian, system);
    };
  }

  fs::path file = write("in", joined(numbered_lines(6000)));
};

}  // namespace ladle::test
