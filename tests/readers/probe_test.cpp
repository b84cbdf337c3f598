#include <algorithm>
#include <numeric>
#include <random>
#include <set>

#include "support/statistics.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

class ProbeTest : public Fixture {
 protected:
  ProbeTest() {
    options.probe = true;
    options.block_size = 256;
    options.io = IoBackend::pread;
  }

  /// Lengths from 8 to 8,000 bytes: mostly short in the first half, and longer in the second.
  static Records uneven_lines() {
    std::mt19937_64 random(1);
    Records lines(6000);
    for (size_t i = 0; i < lines.size(); ++i) {
      lines[i] = std::to_string(i);
      lines[i].resize(random() % (i < 3000 ? 100 : 15) == 0 ? 7999 : 7 + random() % 40, '.');
      lines[i] += '\n';
    }
    return lines;
  }

  /// Tests samples by the record's own length, its predecessor's, and its tenth of the file.
  static double fairness_p(const Records& lines, const Trial& trial) {
    const auto kind = [&](uint64_t id) {
      return id / 600 * 3 + (lines[id].size() > 1000                 ? 1U
                             : id > 0 && lines[id - 1].size() > 1000 ? 2U
                                                                     : 0U);
    };
    std::vector<double> observed(30);
    for (uint64_t seed = 0; seed < 300; ++seed) {
      for (const uint64_t id : trial(seed)) ++observed[kind(id)];
    }
    const double each = std::accumulate(observed.begin(), observed.end(), 0.0) / 6000;
    std::vector<double> expected(30);
    for (uint64_t id = 0; id < lines.size(); ++id) expected[kind(id)] += each;
    return chi_square_p(observed, expected);
  }

  /// Many samples hold nothing but whole records in order, and between them the first and the last.
  void expect_whole_records(const Inputs& inputs, const Records& records,
                            const std::string& header = "") {
    std::map<std::string, size_t> numbers;
    for (size_t i = 0; i < records.size(); ++i) numbers[records[i]] = i;
    std::set<size_t> seen;
    options.count = 12;
    for (uint64_t seed = 0; seed < 350; ++seed) {
      options.seed = seed;
      std::vector<size_t> taken;
      std::string head;
      report = sample(inputs, options,
                      Output::Records{[&](std::string_view record) {
                                        taken.push_back(numbers.at(std::string(record)));
                                      },
                                      [&](std::string_view text) { head = text; }});
      ASSERT_EQ(report.strategy, "probe");
      ASSERT_EQ(head, header);
      ASSERT_EQ(taken.size(), 12U);
      ASSERT_EQ(std::ranges::adjacent_find(taken, std::greater_equal<>()), taken.end());
      seen.insert(taken.begin(), taken.end());
    }
    EXPECT_EQ(seen.size(), records.size());
  }

  static Records records_of(
      const std::function<std::string(const std::string& id, const std::string& text)>& make) {
    Records records;
    for (size_t i = 0; i < 250; ++i)
      records.push_back(make(std::to_string(i), std::string(3000 + i * 37 % 256, 'A')));
    return records;
  }
};

TEST_F(ProbeTest, IsUniformWhereSeekingToTheNextLineIsNot) {
  const Records lines = uneven_lines();
  const std::string text = joined(lines);
  const fs::path file = write("in", text);
  const Trial probing = [&](uint64_t seed) {
    const PositionList ids = ids_in(sample_of({file}, 25, seed));
    EXPECT_EQ(report.strategy, "probe");
    return ids;
  };
  EXPECT_GT(fairness_p(lines, probing), kSignificance);
  EXPECT_THAT(notes.back(), HasSubstr("uniform if no block exceeds a cap"));
  notes.clear();
  options.min_record_bytes = 8;
  EXPECT_GT(fairness_p(lines, probing), kSignificance);
  EXPECT_THAT(notes, IsEmpty());

  const Trial seeking = [&](uint64_t seed) {
    PositionList ids;
    for (const uint64_t offset : oracle_draws(seed, text.size(), 25)) {
      ids.push_back(std::stoull(text.substr((text.find('\n', offset) + 1) % text.size(), 8)));
    }
    return ids;
  };
  EXPECT_LT(fairness_p(lines, seeking), kSignificance);
}

TEST_F(ProbeTest, TheIntervalCoversTheCount) {
  const fs::path file = write("in", joined(uneven_lines()));
  int covered = 0;
  for (uint64_t seed = 0; seed < 300; ++seed) {
    sample_of({file}, 25, seed);
    covered += report.probe.value().records_low <= 6000 && 6000 <= report.probe.value().records_high
                   ? 1
                   : 0;
  }
  EXPECT_GE(covered, 273);  // 95%, less three deviations.
  EXPECT_LE(covered, 297);
  const Outcome outcome = shell("ladle count --probe -s 1 --block-size 256 in");
  EXPECT_NEAR(std::stod(outcome.out), 6000, 900);
  EXPECT_THAT(outcome.err, HasSubstr("95% interval"));
}

TEST_F(ProbeTest, FindsEveryRecordOfEveryFormat) {
  options.min_record_bytes = 3000;
  const Records lines = records_of([](auto& id, auto& text) { return id + text + "\r\n"; });
  const std::string second = joined({lines.begin() + 100, lines.end()});
  const Inputs files = {write("a", joined({lines.begin(), lines.begin() + 100})),
                        write("empty", ""), write("b", second.substr(0, second.size() - 2))};
  expect_whole_records(files, lines);

  const Records objects =
      records_of([](auto& id, auto& text) { return "[" + id + ",\"" + text + "\"]\n"; });
  std::string gappy;
  for (const std::string& object : objects) gappy += "\n\r\n" + object;
  expect_whole_records({write("t.jsonl", gappy)}, objects);
  const Records rows = records_of([](auto& id, auto& text) { return id + "\t" + text + "\n"; });
  expect_whole_records({write("t.tsv", "id\ttext\n" + joined(rows))}, rows, "id\ttext\n");
  const Records genes =
      records_of([](auto& id, auto& text) { return ">" + id + " a>b\nAC\n" + text + "\n"; });
  expect_whole_records({write("t.fa", joined(genes))}, genes);
  const Records reads = records_of(
      [](auto& id, auto& text) { return "@" + id + "\nC" + text + "\n+\n@" + text + "\n"; });
  expect_whole_records({write("t.fq", joined(reads))}, reads);
  options.nul_terminated = true;
  const Records names = records_of([](auto& id, auto& text) { return id + "\n" + text + '\0'; });
  expect_whole_records({write("names", joined(names))}, names);
}

TEST_F(ProbeTest, ADenserBlockRaisesTheCapOrBreaksThePromise) {
  Records lines(40'000, std::string(255, 'x') + "\n");
  for (size_t i = 0; i < lines.size(); i += 1000)
    lines[i] = joined(Records(8, std::string(31, 'y') + "\n"));
  const fs::path file = write("in", joined(lines));
  uint64_t restarts = 0;
  for (uint64_t seed = 0; seed < 5; ++seed) {
    sample_of({file}, 800, seed);
    restarts += report.probe.value().restarts;
    EXPECT_TRUE(report.probe.value().cap > 8 || report.probe.value().restarts == 0);
  }
  EXPECT_GT(restarts, 0U);
  options.min_record_bytes = 100;
  EXPECT_THAT(error_of<InputError>([&] { sample_of({file}, 2000, 1); }),
              HasSubstr("has only 32 bytes"));
}

TEST_F(ProbeTest, ScansWhenThatIsCheaper) {
  const Records lines = numbered_lines(3000);
  EXPECT_EQ(sample_of({write("in", joined(lines))}, 1000, 1), expected_sample(lines, 1000, 1));
  EXPECT_THAT(notes, ElementsAre(HasSubstr("scanning instead")));
  EXPECT_EQ(shell("ladle count --probe in").out, "3000\n");
}

TEST_F(ProbeTest, RefusesWhatItCannotProbeWithTheReason) {
  shell(
      "seq 300000 | sed 's/$/,x/' > t.csv; gzip -k t.csv; for i in $(seq 20000); do printf "
      "'@r\\nAC\\nGT\\n+\\nII\\nII\\n'; done > w.fq");
  for (const auto& [script, reason] :
       {std::pair("ladle --probe -n 1 t.csv", "--single-line-fields"),
        {"cat t.csv | ladle --probe -n 1", "pipe"},
        {"ladle --probe -n 1 t.csv.gz", "compressed"},
        {"ladle --probe -n 1 --lines-per-record 2 t.csv", "group of lines"},
        {"ladle --probe -n 1% -f lines t.csv", "exact count"},
        {"ladle --probe -n 1 -r -f lines t.csv", "cannot combine"},
        {"ladle -n 1 --min-record-bytes 4 t.csv", "--probe"},
        {"ladle --probe -n 1 --block-size 256 w.fq", "four-line"}}) {
    const Outcome outcome = shell(script);
    EXPECT_NE(outcome.status, 0) << script;
    EXPECT_THAT(outcome.err, HasSubstr(reason));
  }
  EXPECT_THAT(
      shell(
          R"(seq 200000 | sed 's/.*/&,"a\nb"/' > m.csv; ladle count --probe --single-line-fields --block-size 256 m.csv)")
          .err,
      HasSubstr("inside quotes"));
  EXPECT_EQ(shell("ladle --probe --single-line-fields -n 9 --block-size 1K t.csv -H | wc -l").out,
            "10\n");
}

}  // namespace
}  // namespace ladle::test
