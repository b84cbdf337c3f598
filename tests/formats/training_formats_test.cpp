// Properties of the parsers for training data. The tests in Python compare with other programs.

#include "fuzz/targets.hpp"
#include "support/fixture.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

std::string one_of(const std::vector<std::string>& choices) {
  return choices[pick<size_t>(0, choices.size())];
}

std::string json_value(int depth) {
  const int kind = depth > 3 ? 0 : pick(0, 4);
  if (kind < 2)
    return one_of({"1", "-2.5e3", "null", R"("")", R"("\\")", R"("\\\"],{")",
                   '"' + std::string(70, '[') + '"'});
  std::string text = kind == 2 ? "[" : "{";
  for (int left = pick(0, 4); left > 0; --left)
    text += one_of({"", " ", "\r\n\t"}) + (kind == 2 ? "" : R"("}":)") + json_value(depth + 1) +
            (left > 1 ? "," : "");
  return text + (kind == 2 ? "]" : "}");
}

TEST(TrainingFormats, TheElementsOfAnArrayAreThoseOfAParser) {
  check_property(300, [] {
    std::string input = {pick<char>(0, 8), pick<char>(0, 127)};
    for (int left = pick(0, 9); left > 0; --left)
      input += json_value(0) + (left > 1 ? one_of({",", " ,\n "}) : "");
    fuzz::json_array(input);
  });
}

TEST(TrainingFormats, TheFastPathForFlatElementsFindsWhatTheGeneralOneDoes) {
  check_property(300, [] {
    std::string elements;
    for (int left = pick(20, 400); left > 0; --left) {
      const std::string backslashes(pick<size_t>(0, 4) * 2, '\\');
      elements += R"({"a":")" + backslashes + one_of({"", R"(\")", "},{", "]"}) + R"(","b":1})" +
                  (left > 1 ? one_of({",", ",\n", " , "}) : "");
    }
    if (pick(0, 2) == 0) {
      elements.replace(pick<size_t>(0, elements.size()), pick<size_t>(0, 2),
                       one_of({"", ",", "{", "}", "[]", "\"", "\\", "1"}));
    }
    fuzz::json_array(std::string{pick<char>(0, 8), pick<char>(0, 127)} + elements);
  });
}

TEST(TrainingFormats, AFetchFindsTheSamplesThatAScanDoes) {
  check_property(100, [] {
    std::string lines;
    for (int left = pick(1, 12); left > 0; --left) {
      lines +=
          one_of({"", "", "x1pax\n=15 path=b.long|\n", "L1long\n=a.long\n", "K1link\n=target\n"}) +
          one_of({"01a.txt\n=1\n", "06a.jpg\n=1\n=2\n", "00b.txt\n", "50folder\n", "20b.link\n"});
    }
    fuzz::tar_file(lines);
  });
}

TEST(TrainingFormats, AnyChangeToAnArrowStreamIsReadOrRefused) {
  if (!LADLE_HAS_PARQUET) GTEST_SKIP() << "ladle was built without Parquet";
  const std::string stream = read_file(LADLE_SOURCE_DIR "/data/fuzz/arrow/stream");
  check_property(300, [&] {
    std::string changed = stream;
    changed[pick<size_t>(0, changed.size())] = pick<char>(-128, 127);
    fuzz::arrow_file(changed);
  });
}

}  // namespace
}  // namespace ladle::test
