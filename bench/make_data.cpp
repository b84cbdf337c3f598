// Writes benchmark input to standard output: make_data KIND BYTES. The same call gives the same
// bytes.

#include <fmt/core.h>

#include <cstdint>
#include <cstdio>
#include <map>
#include <random>
#include <string>
#include <string_view>

namespace {

class Maker {
 public:
  /// 10 to 200 bytes, 95 on average.
  void line(std::string& out) {
    const std::size_t length = below(5) == 0 ? 10 + below(91) : 10 + below(191);
    out += text(length - 1);
    out += '\n';
  }

  /// A fifth of the rows have a quoted field, and a tenth of those a line end in it.
  void csv_row(std::string& out) { row(out, false, 1000); }
  void csv_row_with_strays(std::string& out) { row(out, number_ % 100 == 0, 1000); }
  void csv_row_of_many_groups(std::string& out) { row(out, false, 20'000); }

  void document(std::string& out) {
    open_document(out);
    out += "}\n";
  }

  /// Half of them have a score of 0.5 or more.
  void scored_document(std::string& out) {
    const std::size_t words = open_document(out);
    out += fmt::format(R"(,"tokens":{},"score":0.{:03}}})", words, below(1000));
    out += '\n';
  }

  /// 150 bases, with binned qualities that change now and then, as a sequencer's do.
  void read(std::string& out) {
    out += fmt::format("@run7.{} worker:{}:{} length=150\n", ++number_, below(8), below(30000));
    add_bases_and_qualities("\n+\n", out);
    out += '\n';
  }

  /// Such reads, aligned in order.
  void alignment(std::string& out) {
    if (number_++ == 0) out += "@HD\tVN:1.6\tSO:coordinate\n@SQ\tSN:c1\tLN:2000000000\n";
    out += fmt::format("run7:{}:{}\t{}\tc1\t{}\t60\t150M\t*\t0\t0\t", below(30000), below(30000),
                       16 * below(2), 20 * number_);
    add_bases_and_qualities("\t", out);
    out += fmt::format("\tNM:i:{}\tAS:i:{}\n", below(4), 100 + below(50));
  }

  /// With three samples.
  void variant(std::string& out) {
    if (number_++ == 0) {
      out +=
          "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc\n";
    }
    out += fmt::format("c1\t{}\trs{}\tA\tG\t{}\tPASS\tDP={};AF=0.{}\tGT:DP", 50 * number_,
                       below(1 << 30), below(999), below(99), below(999));
    for (int sample = 0; sample < 3; ++sample) out += fmt::format("\t0/{}:{}", below(2), below(99));
    out += '\n';
  }

  /// A treebank's, of 1 to 40 words.
  void sentence(std::string& out) {
    out += fmt::format("# sent_id = {}\n", ++number_);
    for (std::size_t word = 1, words = 1 + below(40); word <= words; ++word) {
      out += fmt::format("{}\t{}\t{}\tNOUN\t_\tNumber=Sing\t{}\tobj\t_\t_\n", word,
                         text(2 + below(8)), text(2 + below(8)), below(words));
    }
    out += '\n';
  }

  /// A twentieth of them have a stack trace.
  void log_entry(std::string& out) {
    out += fmt::format("2026-01-{:02} {:02}:{:02}:{:02} INFO {}\n", 1 + below(28), below(24),
                       below(60), below(60), text(20 + below(120)));
    for (std::size_t frames = below(20) == 0 ? below(20) : 0; frames > 0; --frames) {
      out += fmt::format("\tat {}\n", text(30 + below(60)));
    }
  }

 private:
  /// About 1 KB of words, the common ones short, which compresses as prose does. Returns their
  /// number.
  std::size_t open_document(std::string& out) {
    constexpr std::size_t kWordBits = 15;
    out += fmt::format(R"({{"id":{},"source":"s{}","text":")", ++number_, below(100));
    std::size_t words = 0;
    for (const std::size_t end = out.size() + 200 + below(1520); out.size() < end; ++words) {
      const std::size_t rarity = below(kWordBits);
      out += prose().substr(16 * below(std::size_t{2} << rarity), 2 + rarity / 2);
      out += ' ';
    }
    out += '"';
    return words;
  }

  void add_bases_and_qualities(std::string_view between, std::string& out) {
    constexpr std::size_t kLength = 150;
    for (std::size_t i = 0; i < kLength; ++i) out += "ACGT"[below(4)];
    out += between;
    for (std::size_t i = 0; i < kLength; ++i) out += below(10) == 0 ? "@:,#"[below(4)] : 'F';
  }

  std::size_t below(std::size_t limit) { return random_() % limit; }

  std::string_view prose() {
    while (prose_.size() < 1 << 20) {
      prose_ += below(6) == 0 ? ' ' : static_cast<char>('a' + below(26));
    }
    return prose_;
  }

  std::string_view text(std::size_t length) {
    const std::string_view all = prose();
    return all.substr(below(all.size() - length), length);
  }

  void row(std::string& out, bool stray_quote, std::size_t groups) {
    if (number_++ == 0) out += "id,group,weight,name,note\n";
    out += fmt::format("{},g{},{}.{},{}{},", number_, below(groups), below(100), below(100),
                       text(5 + below(15)), stray_quote ? " 5\" disk" : "");
    const std::size_t kind = below(50);
    if (kind < 10) {
      out += fmt::format("\"{}, \"\"{}\"\"{}{}\"\n", text(5 + below(30)), text(4),
                         kind == 0 ? "\n" : " ", text(5 + below(40)));
    } else {
      out += fmt::format("{}\n", text(10 + below(100)));
    }
  }

  std::mt19937_64 random_{1};
  std::string prose_;
  std::uint64_t number_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string_view, void (Maker::*)(std::string&)> kinds = {
      {"lines", &Maker::line},
      {"csv", &Maker::csv_row},
      {"stray-csv", &Maker::csv_row_with_strays},
      {"grouped-csv", &Maker::csv_row_of_many_groups},
      {"jsonl", &Maker::document},
      {"scored-jsonl", &Maker::scored_document},
      {"fastq", &Maker::read},
      {"sam", &Maker::alignment},
      {"vcf", &Maker::variant},
      {"conllu", &Maker::sentence},
      {"log", &Maker::log_entry}};
  const auto kind = argc == 3 ? kinds.find(argv[1]) : kinds.end();
  if (kind == kinds.end()) {
    std::fputs("usage: make_data KIND BYTES; the kinds are", stderr);
    for (const auto& [name, maker] : kinds) fmt::print(stderr, " {}", name);
    std::fputs("\n", stderr);
    return 2;
  }
  Maker maker;
  std::string batch;
  const std::uint64_t total = std::strtoull(argv[2], nullptr, 10);
  for (std::uint64_t written = 0; written < total; written += batch.size()) {
    batch.clear();
    while (batch.size() < 1 << 20 && written + batch.size() < total) (maker.*kind->second)(batch);
    if (std::fwrite(batch.data(), 1, batch.size(), stdout) != batch.size()) return 1;
  }
  return std::fflush(stdout) == 0 ? 0 : 1;
}
