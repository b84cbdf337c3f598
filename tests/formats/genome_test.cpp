#include "support/samtools.hpp"

namespace ladle::test {
namespace {

using ::testing::Contains;
using ::testing::Each;
using ::testing::StartsWith;

std::string with_crlf(std::string text) {
  for (size_t at = 0; (at = text.find('\n', at)) != std::string::npos; at += 2)
    text.insert(at, "\r");
  return text;
}

Records rows(size_t count, const std::string& rest) {
  Records lines;
  for (size_t i = 0; i < count; ++i)
    lines.push_back("c" + std::to_string(i % 3) + "\t" + std::to_string(i) + rest + "\n");
  return lines;
}

class GenomeTest : public Fixture {
 protected:
  /// As it is, with CR LF and compressed, at the usual borders and at many.
  void expect_always(const std::string& name, const std::string& header, const std::string& body,
                     Records records) {
    expect_records(name, header + body, records, header);
    write("plain", header + body);
    expect_records(name + ".gz", shell("gzip < plain").out, records, header);
    options.block_size = 64;
    for (std::string& record : records) record = with_crlf(record);
    expect_records(name, with_crlf(header + body), records, with_crlf(header));
    options.block_size = 4096;
  }

  std::string refusal_of(const Inputs& inputs) {
    return error_of<InputError>([&] { sample_of(inputs, 1, 1); });
  }

  const std::string definitions = "##fileformat=VCFv4.2\n##contig=<ID=c1>\n";
  const std::string names = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tS1\n";
  const Records variants = rows(9000, "\t.\tA\tG\t50\tPASS\t\"x\tGT\t0/1");
};

TEST_F(GenomeTest, VcfIsKnownByItsFirstLineAndHasNoQuotes) {
  expect_always("calls", definitions + "\n" + names, joined(variants) + "\n", variants);
  expect_records("only-header.vcf", definitions + names, {}, definitions + names);
  EXPECT_THAT(notes, Each(HasSubstr("asked for")));
}

TEST_F(GenomeTest, AHeaderMayOutgrowTheMemory) {
  options.memory = kMiB;
  std::string header = definitions;
  while (header.size() < 3 * kMiB)
    header += "##contig=<ID=s" + std::to_string(header.size()) + ">\n";
  header += names.substr(0, names.size() - 1) + std::string(2 * kMiB, 'S') + "\n";
  const fs::path file = write("a.vcf", header + joined(variants));
  EXPECT_TRUE(same_bytes(sample_of({file}, 5, 1), header + expected_sample(variants, 5, 1)));
  EXPECT_EQ(count_of({file, file}).records, 18'000U);
  options.group_by = "CHROM";
  sample_of({file}, 2, 1);
  EXPECT_EQ(report.sampled, 6U);
}

TEST_F(GenomeTest, SamWithOrWithoutAHeader) {
  const Records lines = alignments(3000, false);
  expect_always("aligned", kSamHeader, joined(lines), lines);
  expect_records("headless.sam", joined(lines), lines);
}

TEST_F(GenomeTest, CommentsBelongToNoRecordWhereverTheyEnd) {
  const Records features = rows(4000, "\tgene\tID=a#b");
  std::string body;
  for (size_t i = 0; i < features.size(); ++i) {
    body += features[i] +
            (i % 3 == 0 ? "###" + std::string(i % 500 == 0 ? 9000 : i % 90, 'x') + "\n" : "");
  }
  expect_always("genes", "##gff-version 3\n#!build 1\n", body, features);
  expect_always("peaks", "track name=peaks\nbrowser hide all\n", body + "# the end", features);
  expect_records("contacts", "## pairs format v1.0\n" + body, features, "## pairs format v1.0\n");
  expect_records("headless.BED", "track\t1\t2\n", {"track\t1\t2\n"});
  expect_records("log", "track id=5\n#\n", {"track id=5\n", "#\n"});
  expect_records("prose", "track and field\n\n", {"track and field\n", "\n"});
  EXPECT_THAT(notes, Each(HasSubstr("asked for")));
}

TEST_F(GenomeTest, AFastaTailIsLeftOutWithANote) {
  const Records features = rows(50, "\tgene");
  const std::string tail = "##FASTA\n>c1\n" + joined(Records(60'000, "ACGTACGTAC\n")) + "AC";
  expect_always("genes.gff3", "", joined(features) + tail, features);
  expect_records("only.gff", "##gff-version 3\n" + tail, {}, "##gff-version 3\n");
  EXPECT_THAT(notes, Contains(HasSubstr("##FASTA tail")));
}

TEST_F(GenomeTest, ShardsMayDifferInProvenanceAlone) {
  const fs::path first =
      write("a.vcf", definitions + "##fileDate=1\n##reference=/a/r.fa\n" + names + variants[0]);
  EXPECT_EQ(
      sample_of({first, write("b.vcf", definitions + "##toolCommand=x\n##reference=/b/r.fa\n" +
                                           names + variants[1])},
                2, 1),
      read_file(first) + variants[1]);
  const std::string other_sample = names.substr(0, names.size() - 2) + "2\n";
  for (const std::string& header : {definitions + "##reference=r.fa\n" + other_sample,
                                    definitions + "##reference=s.fa\n" + names}) {
    EXPECT_THAT(refusal_of({first, write("b.vcf", header)}), HasSubstr("samples, references"));
  }

  const fs::path lane = write("a.sam", "@SQ\tSN:c\tLN:9\tUR:/a\n@RG\tID:g\tSM:s\n@PG\tID:a\n");
  EXPECT_EQ(
      sample_of({lane, write("b.sam", "@HD\tVN:1.6\n@SQ\tSN:c\tLN:9\n@RG\tID:g\tSM:s\n@CO\tx\n")},
                0, 1),
      read_file(lane));
  for (const char* header :
       {"@SQ\tSN:c\tLN:8\n@RG\tID:g\tSM:s\n", "@SQ\tSN:c\tLN:9\n@RG\tID:g\tSM:t\n"}) {
    EXPECT_THAT(refusal_of({lane, write("b.sam", header)}), HasSubstr("samples, references"));
  }
}

TEST_F(GenomeTest, OnlyAnOutputInOneInputsOrderClaimsToBeSorted) {
  const fs::path sam =
      write("a.sam", "@HD\tVN:1.6\tSO:coordinate\tSS:coordinate:x\r\n@CO\tSO:x\r\nr\t0\r\n");
  const fs::path pairs = write("a.pairs", "#sorted: chr1-chr2\n#shape: x\nr\t1\n");
  EXPECT_EQ(sample_of({sam}, 1, 1), read_file(sam));
  EXPECT_THAT(sample_of({sam, sam}, 1, 1), StartsWith("@HD\tVN:1.6\tSO:unsorted\r\n"));
  options.shuffle = true;
  EXPECT_EQ(sample_of({sam}, 1, 1), "@HD\tVN:1.6\tSO:unsorted\r\n@CO\tSO:x\r\nr\t0\r\n");
  EXPECT_EQ(sample_of({pairs}, 1, 1), "#sorted: none\n#shape: x\nr\t1\n");
}

TEST_F(GenomeTest, ColumnsHaveTheirSpecificationsNames) {
  const auto groups_of = [&](const std::string& name, const std::string& header,
                             const char* column) {
    options.group_by = column;
    sample_of({write(name, header + joined(rows(30, "\t\"x")))}, 1, 1);
    return report.sampled;
  };
  EXPECT_EQ(groups_of("a.vcf", definitions + names, "#CHROM"), 3U);
  options.allow = {"parted-mates"};
  EXPECT_EQ(groups_of("a.sam", "", "flag"), 30U);
  EXPECT_EQ(groups_of("a.gtf", "", "type"), 1U);
  EXPECT_EQ(groups_of("a.bed", "#x\tchrom\ty\n", "chrom"), 30U);
  EXPECT_EQ(groups_of("a.bed", "", "chrom"), 3U);
  sample_of({write("spaced.bed", "c 1 2\nc 3 4\n")}, 1, 1);
  EXPECT_EQ(report.sampled, 1U);
  EXPECT_EQ(groups_of("a.pairs", "#columns: from to\n", "to"), 30U);
  EXPECT_EQ(groups_of("a.pairs", "#columns: from to\n", "3"), 1U);
}

TEST_F(GenomeTest, OptionsThatSaidHowToReadSuchAFileStillDo) {
  const fs::path file = write("a.bed", "#one\n#two\n" + variants[0]);
  options.header_lines = 1;
  EXPECT_EQ(sample_of({write("a.vcf", definitions + names)}, 0, 1), "##fileformat=VCFv4.2\n");
  options.header_lines.reset();
  options.format = Format::lines;
  index({file}, options);
  EXPECT_EQ(count_of({file}).io.scan.bytes, 0U);
  EXPECT_EQ(count_of({file}).records, 3U);
  options.format = Format::automatic;
  EXPECT_EQ(count_of({write("named.bed", "chrom\tstart\tend\nc\t1\t2\n")}).records, 1U);
  options.delimiter = '\t';
  EXPECT_EQ(count_of({write("named.bed", "chrom\tstart\nc\t1\n")}).records, 1U);
}

TEST_F(GenomeTest, AHeaderLineAmongTheRecordsIsNoRecord) {
  EXPECT_EQ(count_of({write("a.bed", variants[0] + "track name=second\n")}).records, 1U);
  for (const auto& [name, text] : {std::pair("a.vcf", definitions + joined(variants) + names),
                                   {"a.sam", variants[0] + kSamHeader}}) {
    EXPECT_THAT(refusal_of({write(name, text)}), HasSubstr("another header begins")) << name;
  }
}

TEST_F(GenomeTest, ProbingSkipsHeadersAndComments) {
  const fs::path file =
      write("a.bed", "track name=x\n" + joined(Records(300'000, "c\t1\t2\n#c\n")));
  options.probe = true;
  options.block_size = 256;
  EXPECT_EQ(sample_of({file}, 20, 1), "track name=x\n" + joined(Records(20, "c\t1\t2\n")));
  EXPECT_EQ(report.strategy, "probe");
}

}  // namespace
}  // namespace ladle::test
