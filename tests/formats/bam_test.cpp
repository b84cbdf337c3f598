// samtools makes these inputs, and reads the results.

#include "support/samtools.hpp"

namespace ladle::test {
namespace {

const std::string kBySingleAlignments = R"(ladle() { command ladle "$@" --allow parted-mates; }; )";

class BamTest : public Fixture {
 protected:
  BamTest() {
    write("a.sam", kSamHeader + joined(lines));
    EXPECT_EQ(shell("samtools view --no-PG -b a.sam -o a.bam").err, "");
  }

  /// As SAM with its header, or what samtools has against it.
  std::string viewed(const std::string& script) const {
    const Outcome outcome = shell(kBySingleAlignments + "set -e; " + script +
                                  "; samtools quickcheck o.bam; samtools view --no-PG -h o.bam");
    return outcome.status == 0 ? outcome.out : outcome.err;
  }

  const Records lines = alignments(12'000);
};

TEST_F(BamTest, GivesTheSampleOfItsSamByEveryRoute) {
  const std::string expected = kSamHeader + expected_sample(lines, 777, 5);
  for (const std::string call :
       {"ladle -n 777 -s 5 a.bam -o o.bam", "cat a.bam | ladle -n 777 -s 5 > o.bam",
        "ladle -n 777 -s 5 a.bam --strategy seek --threads 1 --memory 1M -o o.bam",
        "ladle index a.bam; ladle index --check a.bam; ladle -n 777 -s 5 a.bam -o o.bam",
        "gzip -dc a.bam > raw; ladle -n 777 -s 5 --block-size 64 raw -o o.bam"}) {
    EXPECT_TRUE(same_bytes(viewed(call), expected)) << call;
  }
  options.allow = {"parted-mates"};
  write("o.bam", sample_of({path("a.bam")}, 777, 5));
  EXPECT_EQ(report.strategy, "seek");
  EXPECT_TRUE(same_bytes(viewed("samtools index o.bam"), expected));
}

TEST_F(BamTest, EveryModeGivesWhatItGivesOfSam) {
  Records calls = {"-n 0 IN -o OUT",
                   "-n 5% IN -o OUT",
                   "-n 900 -r IN -o OUT",
                   "-p 0.1 IN -o x --rest OUT",
                   "shuffle --memory 1M IN -o OUT",
                   "-n 50 IN IN -o OUT",
                   "-n 99 -w MAPQ IN -o OUT",
                   "-n 9 -g RNAME IN -o OUT",
                   "split IN -k QNAME --part 90%:x --part rest:OUT"};
  for (const char* column : {"QNAME", "FLAG", "RNAME", "POS", "MAPQ", "CIGAR", "RNEXT", "PNEXT",
                             "TLEN", "SEQ", "QUAL"}) {
    calls.push_back(std::string("-n 30% IN -o OUT -g ") + column);
  }
  for (const std::string& call : calls) {
    const auto run_as = [&](const std::string& suffix) {
      return "call='" + call + "'; call=${call//IN/a" + suffix + "}; ladle ${call//OUT/o" + suffix +
             "} -s 3 -q";
    };
    EXPECT_TRUE(same_bytes(viewed(run_as(".bam")),
                           shell(kBySingleAlignments + run_as(".sam") + " && cat o.sam").out))
        << call;
  }
}

TEST_F(BamTest, AShuffleDoesNotClaimToBeSorted) {
  EXPECT_THAT(viewed("ladle shuffle a.bam -o o.bam"),
              ::testing::StartsWith("@HD\tVN:1.6\tSO:unsorted\n@SQ"));
}

TEST_F(BamTest, TemplatesAreTheUnitsOfPairedAlignments) {
  write("single.sam", joined(alignments(10, false)));
  EXPECT_EQ(shell("ladle -n 5 single.sam | wc -l").out, "5\n");
  for (const std::string input : {" a.sam", " a.bam"}) {
    for (const std::string call :
         {"-n 5", "-n 10%", "-p 0.5", "--budget 9K", "--coverage 2 --genome-size 9k",
          "split --part 30%:- --part rest:x"}) {
      const std::string sample = shell("ladle " + call + " -s 1" + input + " | samtools view").out;
      EXPECT_GT(sample.size(), 0U) << call << input;
      EXPECT_TRUE(same_bytes(
          sample, shell("ladle " + call + " -s 1 -k QNAME" + input + " | samtools view").out))
          << call << input;
      write("o", sample);
      EXPECT_EQ(shell("cut -f1 o | sort | uniq -u").out, "") << call << input;
    }
    for (const std::string call : {"-n 5 -r", "-p 0.5 -k POS", "-n 2 -g RNAME", "-n 5 --probe",
                                   "split --folds 2 -k POS -o 'f{}'", "-n 2 -w MAPQ --explain"}) {
      EXPECT_THAT(shell("ladle " + call + input).err, HasSubstr("--allow parted-mates"))
          << call << input;
    }
    for (const std::string call :
         {"-p 0.5 -k qname", "split --folds 2 -k QNAME -o 'f{}'", "shuffle", "-n 100%", "count"}) {
      EXPECT_EQ(shell("ladle " + call + input).err, "") << call << input;
    }
  }
  EXPECT_EQ(
      shell("ladle -p 0.3 -k QNAME a.bam | samtools view | cut -f1 | uniq -c | cut -c7 | sort -u")
          .out,
      "2\n");
}

TEST_F(BamTest, ALatePairIsRefusedWhateverTheSeedAndTheRoute) {
  const std::string singles = joined(alignments(3000, false));
  write("singles.sam", kSamHeader + singles + singles);
  write("late.sam", kSamHeader + singles + lines[0] + lines[1] + singles);
  shell("for name in singles late; do samtools view -b $name.sam -o $name.bam; done");
  for (const std::string suffix : {".sam", ".bam"}) {
    for (const std::string call :
         {"ladle -n 1 $in", "cat $in | ladle -n 1", "ladle -p 0.001 --block-size 64 $in",
          "ladle -n 1 --verbatim $in", "ladle -n 1 -g RNAME $in", "ladle --budget 1K $in",
          "ladle -n 1 singles$suffix $in", "ladle index $in; ladle -n 1 $in"}) {
      const auto run_on = [&](const std::string& name) {
        return shell("suffix=" + suffix + "; in=" + name + suffix + "; " + call + " -s 1 > o");
      };
      EXPECT_EQ(run_on("singles").status, 0) << call << suffix;
      EXPECT_THAT(run_on("late").err, HasSubstr("choose templates with -k QNAME"))
          << call << suffix;
    }
    for (const std::string call :
         {"-n 1 -k QNAME", "-n 1 --allow parted-mates", "count", "shuffle"}) {
      EXPECT_EQ(shell("ladle " + call + " late" + suffix + " > o").status, 0) << call << suffix;
    }
  }
  EXPECT_EQ(shell("samtools view a.bam | ladle -n 7 | wc -l").out, "14\n");
}

TEST_F(BamTest, CoverageCountsMappedPrimaryAlignments) {
  std::string text = kSamHeader;
  for (size_t i = 0; i < 2000; ++i) {
    text += "r" + std::to_string(i) + std::array{"\t0", "\t4", "\t256", "\t2048"}[i % 4] +
            "\tc1\t1\t9\t4M\t*\t0\t0\tACGT\t*\n";
  }
  write("x.sam", text);
  shell("samtools view -b x.sam -o x.bam; samtools view -b -f 4 x.sam -o unmapped.bam");
  for (const std::string input : {"x.sam", "x.bam"}) {
    EXPECT_EQ(
        shell("ladle --coverage 10 --genome-size 100 " + input + " | samtools view -c -F 2308").out,
        "250\n");
    EXPECT_EQ(shell("ladle --budget 1000 --size-by bases " + input + " | samtools view -c").out,
              "250\n");
  }
  EXPECT_THAT(shell("ladle --coverage 1 --genome-size 100 unmapped.bam").err,
              HasSubstr("--budget 100 --size-by bases"));
}

TEST_F(BamTest, ShardsMayDifferInProvenanceAlone) {
  shell(
      "samtools view -b a.sam -o b.bam; sed s/LN:999999/LN:888888/ a.sam | samtools view -b -o "
      "c.bam");
  EXPECT_EQ(count_of({path("a.bam"), path("b.bam")}).records, 24'000U);
  EXPECT_THAT(shell("ladle count a.bam c.bam").err, HasSubstr("samples, references"));
}

TEST_F(BamTest, WhatCannotBeRightIsRefused) {
  for (const auto& [script, cause] :
       {std::pair("cat a.bam a.bam | ladle count", "record 12,001 is another BAM header"),
        {"head -c -28 a.bam | ladle count", "truncated"},
        {"gzip -dc a.bam | head -c -1 | ladle count", "record 12,000 is cut short"},
        {"gzip -dc a.bam | head -c 50 | ladle count", "ends inside its BAM header"},
        {"ladle count -f bam a.sam", "not a BAM file"},
        {"ladle count -f sam a.bam", "those of BAM"},
        {"ladle count --no-header a.bam", "its own header"},
        {"ladle -n 1 a.sam -o o.bam", "pipe it into samtools"},
        {"ladle -n 1 a.bam -o o.sam", "name it .bam"},
        {"ladle -n 1 a.bam -o o.zst --explain", "name it .bam"},
        {"ladle -n 1 -w QNAME --allow parted-mates a.bam", "a.bam: record 1: column 'QNAME'"},
        {"printf 'CRAM\\3\\0' | ladle count", "a CRAM file"},
        {"printf 'BCF\\2\\2' | gzip | ladle count", "a BCF file"}}) {
    const Outcome outcome = shell(script);
    EXPECT_NE(outcome.status, 0) << script;
    EXPECT_THAT(outcome.err, HasSubstr(cause)) << script;
  }
  EXPECT_THAT(listing(), ElementsAre("a.bam", "a.sam"));
}

}  // namespace
}  // namespace ladle::test
