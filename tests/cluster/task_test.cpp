#include "cluster/steps.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using Cut = Piece::Cut;

class TaskTest : public Fixture {
 protected:
  Piece surveyed(const fs::path& file) const {
    const cluster::Steps steps{options, FileSystem::kernel()};
    return cluster::Task::decode(steps.survey({file}).task.encode()).pieces.at(0);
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
