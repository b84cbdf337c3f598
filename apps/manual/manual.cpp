#include "manual.hpp"

#include <fmt/format.h>

#include <sstream>

namespace ladle::cli {
namespace {

std::vector<std::string> pieces_of(const std::string& text, char separator) {
  std::vector<std::string> pieces;
  std::istringstream stream(text);
  for (std::string piece; std::getline(stream, piece, separator);) pieces.push_back(piece);
  return pieces;
}

/// Puts a backslash before each of the `special` characters.
std::string escaped(std::string_view text, std::string_view special) {
  std::string result;
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) result += '\\';
    result += letter;
  }
  return result;
}

std::string roff(std::string_view text) {
  std::string result = "\\&";
  for (const char letter : escaped(text, "\\-"))
    result += letter == '\'' ? "\\(aq" : std::string(1, letter);
  return result;
}

std::string names_of(const std::vector<Command>& commands) {
  std::string names;
  for (const Command& command : commands) names += (names.empty() ? "" : " ") + command.name;
  return names;
}

/// Returns the command's pattern in a shell `case` on the first argument. The default command
/// matches anything, so its pattern must come last.
std::string pattern_of(const Command& command, const std::vector<Command>& commands) {
  return &command == &commands.front() ? "*" : command.name;
}

}  // namespace

std::string man_page(const std::vector<Command>& commands) {
  std::string page = fmt::format(R"(.TH LADLE 1 "" "ladle {}" "User Commands"
.SH NAME
ladle \- exactly uniform random samples of large files
.SH SYNOPSIS
.B ladle
.RI [ COMMAND "] [" OPTIONS "] [" FILE ...]
.SH DESCRIPTION
The default command is {}. No FILE, or \-, is standard input.
A seed gives the same result whatever the memory, the threads or the route to the data.
The exception is \-\-probe: its result depends on \-\-block\-size,
and with too little \-\-memory it draws the ordinary sample, which is another one.
)",
                                 version(), commands.front().name);
  for (const Command& command : commands) {
    page += fmt::format(".SH \"ladle {}\"\n{}.\n", command.name, roff(command.summary));
    for (const Option& option : command.options) {
      page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n",
                          roff(fmt::format("{}", fmt::join(pieces_of(option.names, ','), ", "))),
                          option.value_name, roff(option.help()));
    }
    page += ".PP\n.EX\n";
    for (const std::string& example : pieces_of(command.examples, '\n'))
      page += roff(example) + "\n";
    page += ".EE\n";
  }
  return page + R"(.SH "EXIT STATUS"
0 for a complete, correct result; 1 for bad input or failed I/O; 2 for a wrong call.
.SH ENVIRONMENT
.TP
.B AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN, AWS_PROFILE, AWS_REGION, AWS_ENDPOINT_URL
For inputs in s3://, as for AWS's own tools.
.TP
.B LADLE_HTTP_TOKEN
A bearer token for inputs in https://.
.TP
.B LADLE_HTTP_TIMEOUT
The seconds without a byte after which a request is repeated.
.TP
.B LADLE_INDEX_DIR
A folder for indexes.
.TP
.B LADLE_VECTOR_TARGET
Forces an instruction set.
.TP
.B TMPDIR
Where scratch files go.
)";
}

std::string bash_completion(const std::vector<Command>& commands) {
  std::string cases;
  for (const Command& command : commands) {
    std::string names;
    std::string choices;
    for (const Option& option : command.options) {
      const std::vector<std::string> spellings = pieces_of(option.names, ',');
      names += fmt::format("{} ", fmt::join(spellings, " "));
      if (option.setter.choices.empty()) continue;
      choices += fmt::format("        {}) words='{}' ;;\n", fmt::join(spellings, " | "),
                             fmt::join(option.setter.choices, " "));
    }
    cases.insert(0, fmt::format("    {})\n      [[ $2 != -* ]] || words='{}--help --version'\n     "
                                " case $3 in\n{}      esac\n      ;;\n",
                                pattern_of(command, commands), names, choices));
  }
  return fmt::format(R"sh(_ladle() {{
  local words=
  ((COMP_CWORD > 1)) || words='{}'
  case ${{COMP_WORDS[1]}} in
{}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _ladle ladle
)sh",
                     names_of(commands), cases);
}

std::string zsh_completion(const std::vector<Command>& commands) {
  std::string cases;
  for (const Command& command : commands) {
    std::string specs;
    for (const Option& option : command.options) {
      const std::string values = option.setter.choices.empty()
                                     ? "_files"
                                     : fmt::format("({})", fmt::join(option.setter.choices, " "));
      const std::string argument =
          option.is_flag() ? "" : fmt::format(":{}:{}", escaped(option.value_name, ":"), values);
      for (const std::string& name : pieces_of(option.names, ',')) {
        specs += fmt::format(" \\\n      \"{}{}[{}]{}\"", option.setter.repeatable ? "*" : "", name,
                             escaped(option.help(), "[]$\"`"), argument);
      }
    }
    cases.insert(
        0, fmt::format("  {})\n    _arguments -s --help --version '*:file:_files'{}\n    ;;\n",
                       pattern_of(command, commands), specs));
  }
  return fmt::format("#compdef ladle\n((CURRENT > 2)) || compadd {}\ncase $words[2] in\n{}esac\n",
                     names_of(commands), cases);
}

}  // namespace ladle::cli
