#include "remote/aws_file.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "base/text.hpp"

namespace ladle::remote {
namespace {

/// Splits a section's title into words, treating quotes and backslashes as a shell does. Returns no
/// words if a quote is left open.
std::vector<std::string> words_of_title(std::string_view title) {
  std::vector<std::string> words;
  bool is_in_word = false;
  char open_quote = '\0';
  for (size_t i = 0; i < title.size(); ++i) {
    const char byte = title[i];
    if (open_quote == '\0' && (byte == ' ' || byte == '\t')) {
      is_in_word = false;
      continue;
    }
    if (!std::exchange(is_in_word, true)) words.emplace_back();
    const char next = i + 1 < title.size() ? title[i + 1] : '\0';
    if (open_quote == '\0' ? byte == '"' || byte == '\'' : byte == open_quote) {
      open_quote = open_quote == '\0' ? byte : '\0';
    } else if (byte == '\\' &&
               (open_quote == '\0' || (open_quote == '"' && (next == '"' || next == '\\')))) {
      words.back() += next;
      ++i;
    } else {
      words.back() += byte;
    }
  }
  return open_quote == '\0' ? words : std::vector<std::string>();
}

class AwsFileParser {
 public:
  /// Returns false if botocore would refuse the line.
  bool add_line(std::string_view whole_line) {
    const std::string_view line = trimmed(whole_line);
    if (line.empty() || line.front() == '#' || line.front() == ';') return true;
    const size_t indent = whole_line.find_first_not_of(" \t");
    if (!last_name_.empty() && indent > last_indent_) return continue_setting(line);
    last_indent_ = indent;
    last_name_.clear();
    const size_t bracket = line.rfind(']');
    if (line.front() == '[' && bracket != std::string_view::npos && bracket > 1) {
      return begin_section(std::string(line.substr(1, bracket - 1)));
    }
    const size_t sign = line.find_first_of("=:");
    if (settings_ == nullptr || sign == std::string_view::npos || sign == 0) return false;
    last_name_ = lower_case(trimmed(line.substr(0, sign)));
    return settings_->insert_or_assign(last_name_, trimmed(line.substr(sign + 1))).second;
  }

  std::vector<AwsFile::Section> sections() && {
    for (AwsFile::Section& section : sections_) {
      section.settings.insert(defaults_.begin(), defaults_.end());
    }
    return std::move(sections_);
  }

 private:
  bool begin_section(const std::string& title) {
    if (title == "DEFAULT") {
      settings_ = &defaults_;
      return true;
    }
    settings_ = &sections_.emplace_back(AwsFile::Section{title, {}}).settings;
    return titles_.insert(title).second;
  }

  /// Handles an indented line. If the setting above has no value, the line is a nested setting.
  /// Otherwise the line continues that value.
  bool continue_setting(std::string_view line) {
    std::string& value = (*settings_)[last_name_];
    if (!value.empty()) {
      value.append("\n").append(line);
      return true;
    }
    const size_t sign = line.find('=');
    if (sign == std::string_view::npos) return false;
    (*settings_)[last_name_ + "." + std::string(trimmed(line.substr(0, sign)))] =
        trimmed(line.substr(sign + 1));
    return true;
  }

  std::vector<AwsFile::Section> sections_;
  std::set<std::string> titles_;
  AwsSettingsByName defaults_;
  AwsSettingsByName* settings_ = nullptr;  // The current section's settings.
  std::string last_name_;
  size_t last_indent_ = 0;
};

}  // namespace

AwsFile AwsFile::parse(std::string_view text) {
  AwsFileParser parser;
  std::optional<size_t> bad_line;
  size_t number = 0;
  for (const std::string& line : split_at('\n', text)) {
    ++number;
    if (!parser.add_line(line) && !bad_line) bad_line = number;
  }
  return {std::move(parser).sections(), bad_line};
}

const AwsSettingsByName* AwsFile::find(std::string_view title) const {
  const auto found = std::ranges::find(sections, title, &Section::title);
  return found == sections.end() ? nullptr : &found->settings;
}

const AwsSettingsByName* AwsFile::find(std::string_view kind, std::string_view name) const {
  const AwsSettingsByName* last = nullptr;
  for (const Section& section : sections) {
    const std::vector<std::string> words = words_of_title(section.title);
    const bool is_named = section.title.starts_with(kind) && words.size() == 2 && words[1] == name;
    const bool is_default = kind == "profile" && name == "default" && section.title == "default";
    if (is_named || is_default) last = &section.settings;
  }
  return last;
}

}  // namespace ladle::remote
