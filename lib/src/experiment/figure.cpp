#include "experiment/figure.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "base/text.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

// Okabe and Ito's colours first, which people with colour blindness can tell apart.
constexpr std::array<std::string_view, 12> kPalette = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                                       "#E69F00", "#56B4E9", "#882255", "#999933",
                                                       "#332288", "#8C510A", "#888888", "#000000"};
constexpr std::array<int, 6> kPointShapes = {7, 5, 9, 13, 11, 15};

constexpr std::string_view kShareAxis = R"(odds(x) = x < 1 ? x / (1 - x) : 60
set xrange [0.0008:75]
set xtics ("0.001" 0.001, "0.01" odds(0.01), "0.1" odds(0.1), "0.5" 1, "0.9" 9, "1" odds(1))
)";

constexpr std::string_view kLinearAxis =
    "unset logscale x; set format x \"%g\"; set xrange [0:*]\n";

/// Quotes `text` as a gnuplot string. Every ASCII byte that gnuplot might interpret becomes an
/// octal escape.
std::string literal(std::string_view text) {
  std::string result = "\"";
  for (const char byte : printable(text)) {
    const bool is_special = std::string_view("\"'`\\@#$;").find(byte) != std::string_view::npos;
    result += is_special ? fmt::format("\\{:03o}", static_cast<int>(byte)) : std::string(1, byte);
  }
  return result + '"';
}

std::string style_of(const Series& series) {
  using Style = Series::Style;
  const char* kind = series.style == Style::points ? "points pointsize 0.9"
                     : series.style == Style::line_and_points
                         ? "linespoints linewidth 2.5 pointsize 0.6"
                     : series.style == Style::dashed ? "lines linewidth 2 dashtype 2"
                                                     : "lines linewidth 2";
  const bool has_points = series.style == Style::points || series.style == Style::line_and_points;
  return fmt::format(
      "with {}{} linecolor rgb \"{}\"", kind,
      has_points ? fmt::format(" pointtype {}", kPointShapes[series.colour % kPointShapes.size()])
                 : "",
      kPalette[series.colour % kPalette.size()]);
}

/// Adds the panel's data to `data`, and returns the commands that draw it.
std::string draw(const Panel& panel, size_t number, std::string& data) {
  std::string plots;
  for (size_t i = 0; i < panel.series.size(); ++i) {
    const Series& series = panel.series[i];
    std::string rows;
    for (const auto& [x, y] : series.points) {
      // A logarithmic axis cannot show 0, and values close to 0 would only stretch it.
      if (y > (panel.x_is_share ? 0.02 : 0) || panel.linear_y)
        rows += fmt::format("{:.7g} {:.7g}\n", x, y);
    }
    if (rows.empty()) continue;
    data += fmt::format("$data{}_{} << END\n{}END\n", number, i, rows);
    plots += fmt::format(
        "{}$data{}_{} using {}:2 {} title {} noenhanced", plots.empty() ? "plot " : ", \\\n     ",
        number, i, panel.x_is_share ? "(odds($1))" : "1", style_of(series), literal(series.title));
  }
  if (plots.empty()) return "set multiplot next\n";
  return fmt::format(
      "set title {} offset 0,-0.5 noenhanced\nset xlabel {} offset 0,0.4\nset ylabel {} offset "
      "0.8,0\n{}{}\n{}\n",
      literal(panel.title), literal(panel.x_label), literal(panel.y_label),
      panel.x_is_share ? kShareAxis : (panel.linear_x ? kLinearAxis : ""),
      panel.linear_y ? "unset logscale y; set format y \"%.1s%c\"; set yrange [0:*]"
                     : "set yrange [*:*]; set logscale y; set format y \"10^{%L}\"",
      plots);
}

}  // namespace

std::string gnuplot_script(const Figure& figure, const std::string& name) {
  const size_t rows = divide_up(figure.panels.size(), figure.columns);
  std::string data;
  std::string commands;
  for (size_t i = 0; i < figure.panels.size(); ++i) {
    commands += draw(figure.panels[i], i, data);
    if (i == 0) commands += figure.shares_key ? "unset label 1; unset key\n" : "unset label 1\n";
  }
  const size_t width = figure.columns > 1 ? 1500 : 1100;
  const size_t height = 200 + 480 * rows;
  const double spacing = 135.0 / static_cast<double>(width);
  const double line = 1.0 / static_cast<double>(height);
  return fmt::format(
      "set encoding utf8\n"
      "set terminal svg size {},{} font \"Helvetica,20\" background \"white\"\n"
      "if (!exists(\"piped\")) {{ set output \"{}.svg\" }}\n"
      "{}"
      "set border 3; set tics nomirror; unset mxtics; unset mytics; set grid linecolor rgb "
      "\"#cccccc\"\n"
      "set logscale x; set format x \"10^{{%L}}\"\n"
      "set key {} Left reverse samplen 2 font \",17\"\n"
      "set label 1 {} at screen 0.5, screen {:.3f} center font \",24\" noenhanced\n"
      "set multiplot layout {},{} margins {:.3f},0.98,{:.3f},{:.3f} spacing {:.3f},{:.3f}\n"
      "{}unset multiplot\n",
      width, height, name, data,
      figure.shares_key
          ? fmt::format("at screen 0.5, screen 0.005 center bottom vertical maxrows {}", rows)
          : "top left",
      literal(figure.title), 1 - 30 * line, rows, figure.columns, spacing,
      (figure.shares_key ? 115 + 25 * static_cast<double>(rows) : 90) * line,
      1 - (rows > 1 ? 105 : 70) * line, spacing, 150 * line, commands);
}

std::optional<std::string> run_gnuplot(const std::string& script, Context& context) {
  const File input = context.create_scratch();
  const File output = context.create_scratch();
  const File messages = context.create_scratch();
  input.write_at(0, script, context.ledger().scratch);
  const auto contents = [&](const File& file) {
    std::string text(file.status().size, '\0');
    file.read_at(0, text, context.ledger().scratch);
    return text;
  };

  std::array<std::string, 5> words = {"gnuplot", "--default-settings", "-e", "piped=1",
                                      "/dev/stdin"};
  std::array<char*, words.size() + 1> arguments{};
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages.descriptor(), STDERR_FILENO);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) return std::nullopt;
  if (error != 0) throw_io_error("gnuplot", "run", error);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status != 0) throw Error("gnuplot failed: " + printable(trimmed(contents(messages))));
  return contents(output);
}

}  // namespace ladle
