#include "keywords.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "base/text.hpp"
#include "formats/layout.hpp"
#include "jobs/sample_options.hpp"
#include "positions/method.hpp"

namespace ladle::python {
namespace {

std::string_view name_of(IoBackend backend) {
  return std::array{"auto", "uring", "pread"}.at(static_cast<size_t>(backend));
}

std::string_view name_of(Strategy strategy) {
  return std::array{"auto", "seek", "stream"}.at(static_cast<size_t>(strategy));
}

char parse_delimiter(std::string_view text) {
  if (text == "tab" || text == "\\t") return '\t';
  if (text.size() != 1) throw UsageError(quote(text) + " is not a single byte");
  return text.front();
}

unsigned parse_threads(std::string_view text) {
  return static_cast<unsigned>(
      std::min<uint64_t>(parse_number(text), std::numeric_limits<unsigned>::max()));
}

std::string parse_column(std::string_view text) {
  return std::string(text);
}

class Keywords {
 public:
  explicit Keywords(const nb::dict& keywords) : keywords_(keywords) {}

  nb::object operator[](const char* name) const { return keywords_.get(name, nb::none()); }

  template <class Target, class Parse>
  void parsed(const char* name, Target& target, Parse parse) const {
    const nb::object value = (*this)[name];
    if (value.is_none()) return;
    if (!nb::isinstance<nb::str>(value) &&
        (nb::isinstance<nb::bool_>(value) || PyNumber_Check(value.ptr()) == 0)) {
      throw nb::type_error((std::string(name) + " must be a number or a str").c_str());
    }
    try {
      target = parse(nb::cast<std::string>(nb::str(value)));
    } catch (const UsageError& error) {
      throw UsageError(std::string(name) + ": " + error.what());
    }
  }

  template <class Target>
  void flag(const char* name, Target& target) const {
    const nb::object value = (*this)[name];
    if (value.is_none()) return;
    // pandas means a row's number by header=0, so nothing but a truth value will do.
    if (!nb::isinstance<nb::bool_>(value)) {
      throw nb::type_error((std::string(name) + " must be True or False").c_str());
    }
    target = nb::cast<bool>(value);
  }

  void path(const char* name, std::filesystem::path& target) const {
    const nb::object value = (*this)[name];
    if (value.is_none()) return;
    if (!nb::try_cast(value, target) || target.empty()) {
      throw nb::type_error((std::string(name) + " must be a path").c_str());
    }
  }

  /// `last` is the last value of an enumeration that counts from 0.
  template <class Enum>
  void choice(const char* name, Enum& target, Enum last) const {
    parsed(name, target, [last](const std::string& text) {
      std::string list;
      for (int number = 0; number <= static_cast<int>(last); ++number) {
        const std::string_view spelling = name_of(static_cast<Enum>(number));
        if (spelling == text) return static_cast<Enum>(number);
        list.append(list.empty() ? "" : ", ").append(spelling);
      }
      throw UsageError(quote(text) + " is not one of " + list);
    });
  }

 private:
  const nb::dict& keywords_;
};

void read_run(const Keywords& given, RunOptions& options) {
  given.parsed("memory", options.memory, parse_size);
  given.parsed("threads", options.threads, parse_threads);
  given.parsed("block_size", options.block_size, parse_size);
  given.path("temp_dir", options.temp_dir);
  given.path("stats_json", options.report_file);
}

void read_input(const Keywords& given, InputOptions& options) {
  read_run(given, options);
  given.choice("format", options.format, Format::fasta);
  given.parsed("delimiter", options.delimiter, parse_delimiter);
  given.parsed("record_size", options.record_size, parse_size);
  given.parsed("lines_per_record", options.lines_per_record, parse_number);
  given.flag("zero_terminated", options.nul_terminated);
  given.flag("header", options.header);
  given.parsed("header_lines", options.header_lines, parse_number);
  given.parsed("header_bytes", options.header_bytes, parse_size);
  given.parsed("max_record_bytes", options.max_record_bytes, parse_size);
  given.flag("decompress", options.decompress);
  if (nb::isinstance<nb::bool_>(given["index"])) {
    given.flag("index", options.use_index);
  } else {
    given.path("index", options.index_file);
  }
  given.flag("save_index", options.save_index);
  given.parsed("restart_spacing", options.restart_spacing, parse_size);
  given.parsed("max_gap", options.max_gap, parse_number);
  given.choice("io", options.io, IoBackend::pread);
  given.flag("direct", options.direct);
}

void read_probe(const Keywords& given, ProbeOptions& options) {
  given.flag("probe", options.probe);
  given.parsed("min_record_bytes", options.min_record_bytes, parse_size);
  given.flag("single_line_fields", options.single_line_fields);
}

void read_selection(const Keywords& given, Selection& options) {
  given.parsed("count", options.count, Count::parse);
  given.parsed("seed", options.seed, parse_number);
  given.choice("generator", options.generator, Generator::reservoir_skip);
  given.flag("replace", options.replace);
  given.flag("shuffle", options.shuffle);
}

ShuffleOptions shuffle_options(const Keywords& given) {
  ShuffleOptions options;
  read_input(given, options);
  given.parsed("seed", options.seed, parse_number);
  return options;
}

}  // namespace

SampleOptions sample_options(const nb::dict& keywords) {
  const Keywords given(keywords);
  if (keywords.contains("everything_shuffled")) return everything_shuffled(shuffle_options(given));
  SampleOptions options;
  read_input(given, options);
  read_selection(given, options);
  read_probe(given, options);
  given.parsed("fraction", options.fraction, parse_fraction);
  given.parsed("weight", options.weight, parse_column);
  given.parsed("group_by", options.group_by, parse_column);
  given.parsed("key", options.key, parse_column);
  given.choice("strategy", options.strategy, Strategy::stream);
  given.parsed("records", options.records, parse_number);
  if (!given["rest"].is_none()) {
    for (const auto& path : nb::cast<Inputs>(given["rest"])) options.rest.emplace_back(path);
  }
  return options;
}

CountOptions count_options(const nb::dict& keywords) {
  const Keywords given(keywords);
  CountOptions options;
  read_input(given, options);
  read_probe(given, options);
  given.parsed("seed", options.seed, parse_number);
  return options;
}

SplitOptions split_options(const nb::dict& keywords) {
  const Keywords given(keywords);
  SplitOptions options;
  read_input(given, options);
  given.parsed("seed", options.seed, parse_number);
  given.parsed("group_by", options.group_by, parse_column);
  given.parsed("key", options.key, parse_column);
  return options;
}

PositionOptions position_options(const nb::dict& keywords) {
  const Keywords given(keywords);
  PositionOptions options;
  read_run(given, options);
  read_selection(given, options);
  return options;
}

}  // namespace ladle::python
