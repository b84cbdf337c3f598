// Fails the first operation of a job, then the second, and so on until a run meets no fault.

#include <cstdio>
#include <cstring>

#include "epochs/epoch.hpp"
#include "formats/npy/npy_header.hpp"
#include "jobs/record_lookup.hpp"
#include "support/job_fixture.hpp"
#include "support/local_workers.hpp"
#include "support/samtools.hpp"

namespace ladle::test {
namespace {

struct Fault {
  int fate;
  bool for_good;
};

std::ostream& operator<<(std::ostream& out, const Fault& fault) {
  return out << (fault.fate < 0 ? "Short" : strerrorname_np(fault.fate))
             << (fault.for_good ? "ForGood" : "Once");
}

class FaultSweepTest : public JobFixture, public ::testing::WithParamInterface<Fault> {
 protected:
  /// Each run gives the right bytes, or an error and the folder as it was.
  void sweep(const Job& job, DiskKind disk = DiskKind::local) {
    const Fault fault = GetParam();
    const Contents before = reset();
    job(FileSystem::kernel());
    const Contents expected = outputs();
    ASSERT_NE(expected, before);
    uint64_t errors = 0;
    for (uint64_t first = 0;; ++first) {
      SCOPED_TRACE("operation " + std::to_string(first));
      reset();
      const size_t descriptors = open_descriptors();
      const auto fate_of = [&](uint64_t number) {
        return number == first || (fault.for_good && number > first) ? fault.fate : 0;
      };
      InterceptingFileSystem system(fate_of, disk);
      const std::string message = error_of<IoError>([&] { job(system); });
      const bool failed = message != "(no error)";
      ASSERT_TRUE(outputs() == (failed ? before : expected)) << message;
      ASSERT_EQ(open_descriptors(), descriptors);
      ASSERT_TRUE(!failed || message.find(std::strerror(fault.fate)) != std::string::npos)
          << message;
      errors += failed ? 1 : 0;
      if (system.operations() <= first) break;
    }
    // What is only short or interrupted is carried on.
    EXPECT_EQ(errors > 0, fault.fate == EIO || fault.fate == ENOSPC);
  }

  /// Feeds a new pipe for each run, and waits for the feeder, so that its descriptors are gone.
  Job piping(const fs::path& input) const {
    return [=, this](FileSystem& system) {
      const std::string command = "cat 2>/dev/null '" + input.native() + "'";
      // NOLINTNEXTLINE(bugprone-command-processor): the path is the test's own
      const std::unique_ptr<FILE, int (*)(FILE*)> feeder(popen(command.c_str(), "re"), pclose);
      sampling("/proc/self/fd/" + std::to_string(fileno(feeder.get())))(system);
    };
  }

  fs::path table(size_t rows) const {
    const auto digit = [](size_t row) { return std::to_string(row % 7); };
    return write("in.csv", table_of(rows, digit, digit));
  }

  static size_t open_descriptors() {
    return static_cast<size_t>(std::distance(fs::directory_iterator("/proc/self/fd"), {}));
  }
};

TEST_P(FaultSweepTest, OnePassIntoACompressedFile) {
  options.strategy = Strategy::stream;
  sweep(sampling(file, "out.gz"));
  sweep(sampling(file, "out.xz"));
}

TEST_P(FaultSweepTest, FetchingWithEachBackEnd) {
  for (const IoBackend backend : {IoBackend::pread, IoBackend::automatic}) {
    options.io = backend;
    fs::remove(path("in.ladle"));
    sweep(sampling(file));
    index({file}, options);
    sweep(sampling(file));
  }
}

TEST_P(FaultSweepTest, CompressedInputWithAndWithoutAnIndex) {
  shell("gzip in");
  sweep(sampling(path("in.gz")));
  sweep(indexing(path("in.gz")));
  index({path("in.gz")}, options);
  sweep(sampling(path("in.gz")));
}

TEST_P(FaultSweepTest, ShardsSideBySide) {
  shell("gzip -k in; split -b 150K --filter=zstd in > in.zst");
  options.memory = 256 * kMiB;
  const Inputs shards = {path("in.gz"), write("in-small", "a\n"), path("in.zst")};
  for (const Count count : {Count(10), Count::parse("1%")}) {
    options.count = count;
    sweep([&](FileSystem& system) { run_sample({shards, options, {path("out")}}, system); });
  }
}

TEST_P(FaultSweepTest, MembersSideBySide) {
  options.memory = 256 * kMiB;
  shell("split -b 150K --filter=zstd in > in.zst");
  sweep(sampling(path("in.zst")));
}

TEST_P(FaultSweepTest, APipeWhoseRecordsSpill) {
  options.count = 2000;
  sweep(piping(file));
  options.count = Count::parse("5%");
  sweep(piping(file));
}

TEST_P(FaultSweepTest, AnExternalSort) {
  sweep(sorting_on_disk());
}

TEST_P(FaultSweepTest, AShuffleThatSpills) {
  // Of records this long, one fills its bucket's memory twice over.
  options.count = 3;
  options.replace = options.shuffle = true;
  sweep(sampling(write("in", std::string(800'000, 'a') + "\n")));
}

TEST_P(FaultSweepTest, AFractionAndTheRest) {
  options.count = 0;
  options.fraction = 0.5;
  options.rest = {path("rest")};
  sweep(sampling(file));
}

TEST_P(FaultSweepTest, WeightsAndGroupsThatSpill) {
  options.weight = "weight";
  options.group_by = "group";
  options.count = Count::parse("1%");
  sweep(sampling(table(9000)));
}

TEST_P(FaultSweepTest, KeysThatSpillAndBalancedGroups) {
  const fs::path input = table(4000);
  options.key = "id";
  options.count = 3500;
  sweep(sampling(input));
  auto chosen = like_options<SplitOptions>();
  chosen.key = "id";
  chosen.group_by = "group";
  sweep([&](FileSystem& system) {
    run_split_into_folds({input}, chosen, {path("out"), path("other")}, system);
  });
  options.key.reset();
  options.count = 0;
  options.group_by = "group";
  options.balance = true;
  sweep(sampling(input));
}

TEST_P(FaultSweepTest, ABudgetOfOneInputAndOfMates) {
  options.count = 0;
  options.budget = 300'000;
  sweep(piping(file));
  options.budget = 500;
  sweep([&](FileSystem& system) {
    run_sample({{file, file}, options, {path("out"), path("mate")}, true}, system);
  });
}

TEST_P(FaultSweepTest, ASplitOfMates) {
  auto chosen = like_options<SplitOptions>();
  chosen.paired = true;
  const fs::path input = write("in", "a\nb\nc\n");
  sweep([&](FileSystem& system) {
    run_split_into_folds({input, input}, chosen, {path("a{mate}"), path("b{mate}")}, system);
  });
}

TEST_P(FaultSweepTest, ListedPositionsIntoShards) {
  options.count = 0;
  options.at = write("in-list", "5999\n3\n3\n");
  options.save_positions = path("out");
  options.shard_records = 2;
  sweep(sampling(file, "part{}.gz"));
  sweep(sampling(file, "part{}"), DiskKind::nfs);
}

TEST_P(FaultSweepTest, ALookup) {
  index({file}, options);
  sweep([&](FileSystem& system) {
    RecordLookup lookup({file}, options, system);
    write("out", std::string(lookup.take(PositionList{5999, 3}, options).front()));
  });
}

TEST_P(FaultSweepTest, AnEpochThatSpills) {
  const fs::path input =
      write("in-long", joined(Records(40, std::string(30'000, 'x') + "\n")) + "a\n");
  options.memory = kMiB;
  index({input}, options);
  sweep([&](FileSystem& system) {
    RecordLookup lookup({input}, options, system);
    Epoch epoch(lookup, {.share = {.batch_size = 2}, .seed = 1}, nullptr);
    std::string sizes;
    for (auto batch = epoch.next_batch([] {}); !batch.empty(); batch = epoch.next_batch([] {})) {
      for (const std::string_view record : batch) sizes += std::to_string(record.size());
    }
    write("out", sizes);
  });
}

TEST_P(FaultSweepTest, TheFormatsOfTrainingData) {
  shell("cp in in.txt; tar cf in.tar in.txt in");
  options.count = 1;
  sweep(sampling(path("in.tar"), "out.tar"));
  options.count = 2;
  options.shard_records = 1;
  sweep(sampling(write("in.json", "[1, [2], {}]"), "part{}.json"));
  const npy::Header header{.type = "'|S4'"};
  sweep(sampling(write("in.npy", header.bytes_for(3) + "aaaabbbbcccc"), "part{}.npy"));
  if (LADLE_HAS_PARQUET)
    sweep(sampling(LADLE_SOURCE_DIR "/data/fuzz/arrow/stream", "part{}.arrow"));
}

TEST_P(FaultSweepTest, BamShardsWhoseHeadersSpill) {
  write("in.sam", kSamHeader + joined(Records(3000, "@CO\t" + std::string(90, 'x') + "\n")) +
                      joined(alignments(50)));
  shell("samtools view -b in.sam -o in.bam");
  sweep([&](FileSystem& system) {
    run_sample({{path("in.bam"), path("in.bam")}, options, {path("out")}}, system);
  });
}

TEST_P(FaultSweepTest, ParquetWhoseFirstColumnSpills) {
  if (!LADLE_HAS_PARQUET) GTEST_SKIP() << "ladle was built without Parquet";
  // 120 rows, each with the same 50,000 bytes and then a number.
  const fs::path input = LADLE_SOURCE_DIR "/data/repeats.parquet";
  options.count = 90;
  sweep(sampling(input, "out.parquet"));
  options.count = 2;
  options.key = "b";
  options.allow = {"empty-keys"};
  options.shard_records = 1;
  sweep(sampling(input, "part{}.parquet"));
  options.shard_records.reset();
  sweep(piping(LADLE_SOURCE_DIR "/data/fuzz/parquet/flat"));
}

TEST_P(FaultSweepTest, RecordsThatAPatternStarts) {
  options.record_start = "[0-9]*[05]\\D";
  sweep(sampling(file));
}

TEST_P(FaultSweepTest, ALookAheadAtAChunksEnd) {
  sweep(sampling(write(
      "in.csv", "id,n\n" + joined(Records(300, "1,2\n,\n" + std::string(2000, ',') + "\n")))));
}

TEST_P(FaultSweepTest, ABudgetOfKeys) {
  options.count = 0;
  options.budget = 500;
  options.key = "id";
  sweep(
      sampling(write("in.csv", table_of(
                                   3000, [](size_t) { return "1"; }, [](size_t) { return "g"; }))));
}

TEST_P(FaultSweepTest, AFilterWithBinsAndWholeKeys) {
  const fs::path input = table(3000);
  options.where = {"weight>1"};
  options.count = Count::parse("5%");
  sweep(sampling(input));
  options.group_by = "id";
  options.bins = {"id=3"};
  sweep(piping(input));
  options.group_by.reset();
  options.bins.clear();
  options.key = "group";
  options.count = 2;
  options.replace = true;
  sweep(sampling(input));
}

TEST_P(FaultSweepTest, AConversionWhoseRowsSpill) {
  const fs::path input = table(3000);
  options.count = 1500;
  options.add_columns = {"_row"};
  sweep(sampling(input, "out.jsonl"));
  if (LADLE_HAS_PARQUET) sweep(sampling(input, "out.parquet"));
}

TEST_P(FaultSweepTest, AMixWithAHoldoutIntoShards) {
  std::vector<Source> sources(2);
  sources[0].path = file;
  sources[1].path = table(300);
  sources[0].share = sources[1].share = "0.5x";
  auto chosen = like_options<MixOptions, RunOptions>();
  chosen.holdout = {0.1, path("out")};
  chosen.shard_records = 2000;
  sweep([&](FileSystem& system) { run_mix(sources, chosen, path("part{}"), system); });
}

TEST_P(FaultSweepTest, ASplitIntoShuffledShards) {
  auto chosen = like_options<SplitOptions>();
  chosen.shuffle = true;
  chosen.shard_records = 4000;
  sweep([&](FileSystem& system) {
    run_split({file}, chosen, {{10, path("out")}, {std::nullopt, path("part{}")}}, system);
  });
}

TEST_P(FaultSweepTest, AFolderThatAListNames) {
  shell("mkdir in-folder; cp in in-folder");
  options.files_from = write("in-list", path("in-folder").native());
  sweep(sampling(file));
}

TEST_P(FaultSweepTest, Mates) {
  sweep([&](FileSystem& system) {
    run_sample({{file, file}, options, {path("out"), path("mate")}, true}, system);
  });
}

TEST_P(FaultSweepTest, Probing) {
  options.probe = true;
  options.count = 2;
  options.block_size = 256;
  options.max_gap = 64;
  options.min_record_bytes = 4;
  sweep(sampling(write("in", joined(Records(400'000, "abc\n")))));
}

TEST_P(FaultSweepTest, CountingIndexingAndChecking) {
  sweep(indexing(file));
  index({file}, options);
  sweep([&](FileSystem& system) {
    const uint64_t checked = run_check_index({file}, options, system).records;
    const uint64_t counted = run_count({file}, like_options<CountOptions>(), system).records;
    write("out", std::to_string(checked) + " " + std::to_string(counted));
  });
}

TEST_P(FaultSweepTest, UpdatingAnIndex) {
  index({file}, options);
  const std::string old = read_file(path("in.ladle"));
  shell("seq 2000 >> in");
  sweep([&](FileSystem& system) {
    write("in.ladle", old);
    run_update_index({file}, options, system);
    write("out", read_file(path("in.ladle")));
  });
}

TEST_P(FaultSweepTest, APercentageInOnePassWithATrace) {
  shell("gzip -k in");
  options.count = Count::parse("70%");
  options.trace = path("in-trace");  // Its times differ from run to run.
  sweep(sampling(path("in.gz")));
}

TEST_P(FaultSweepTest, Splitting) {
  sweep(splitting());
  sweep(splitting(), DiskKind::nfs);
  sweep(splitting(), DiskKind::fat);
  auto chosen = like_options<SplitOptions>();
  chosen.group_by = "group";
  const fs::path input = table(13'000);
  sweep([&](FileSystem& system) {
    run_split_into_folds({input}, chosen, {path("out"), path("other")}, system);
  });
}

TEST_P(FaultSweepTest, TheStepsOfACluster) {
  const Inputs inputs = {table(40)};
  options.count = 10;
  options.seed = 1;
  options.shuffle = true;
  options.shard_records = 6;
  for (const DiskKind disk : {DiskKind::local, DiskKind::nfs}) {
    const auto make_work = [&] {
      return cluster::Work::of_sample({inputs, options, {path("part{}")}});
    };
    sweep([&](FileSystem& system) { LocalWorkers(make_work, system).run({}); }, disk);
  }
}

INSTANTIATE_TEST_SUITE_P(Each, FaultSweepTest,
                         ::testing::Values(Fault{EIO, false}, Fault{EIO, true},
                                           Fault{ENOSPC, false}, Fault{ENOSPC, true},
                                           Fault{EINTR, false},
                                           Fault{InterceptingFileSystem::kShort, false},
                                           Fault{InterceptingFileSystem::kShort, true}),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace ladle::test
