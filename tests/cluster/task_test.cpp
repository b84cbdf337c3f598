#include "cluster/site.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using Cut = Piece::Cut;

class TaskTest : public Fixture {
 protected:
  Piece surveyed(const fs::path& file) const {
    const Inputs inputs = {file};
    const CountOptions counting;
    const auto work = cluster::Work::of_count(inputs, counting);
    const std::string step = cluster::encode_step({.sources = {{}}}, cluster::Survey{0, inputs});
    const auto reply = cluster::decode_reply(run_step(*work, step, FileSystem::kernel()));
    return std::get<cluster::Survey::Result>(reply.result).files.at(0);
  }
};

TEST_F(TaskTest, OnlyAFormatThatSaysSoIsCutAtLines) {
  for (const auto& [name, text, cut] : {std::tuple("a.txt", "a\nb\n", Cut::at_lines),
                                        {"a.jsonl", "{}\n{}\n", Cut::at_lines},
                                        {"a.tsv", "a\tb\n1\t2\n", Cut::at_lines},
                                        {"a.csv", "a,b\n1,2\n", Cut::never},
                                        {"a.fq", "@a\nA\n+\nI\n", Cut::never},
                                        {"a.fa", ">a\nA\n", Cut::never}}) {
    const fs::path file = write(name, text);
    EXPECT_EQ(surveyed(file).cut, cut) << name;
    index({file}, options);
    EXPECT_EQ(surveyed(file).cut, Cut::at_records) << name;
  }
}

}  // namespace
}  // namespace ladle::test
