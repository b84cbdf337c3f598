#pragma once

#include <deque>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "storage/context.hpp"

namespace ladle {

struct Series {
  enum class Style { points, line, dashed, line_and_points };

  /// Any text; empty for none.
  std::string title;
  Style style = Style::line_and_points;
  /// An index into the palette.
  size_t colour = 0;
  std::vector<std::pair<double, double>> points = {};

  template <class X, class Y>
  void add(X x, Y y) {
    points.emplace_back(static_cast<double>(x), static_cast<double>(y));
  }
};

constexpr size_t kBlack = 11;

/// Axes are logarithmic, unless said otherwise.
struct Panel {
  std::string x_label;
  std::string y_label;
  std::string title = {};
  bool linear_y = false;
  /// Whether x is a proportion. Its scale is then logarithmic towards both 0 and 1, and 1 itself is
  /// drawn at the right end.
  bool x_is_share = false;
  bool linear_x = false;
  std::deque<Series> series = {};

  Series& add(std::string name, Series::Style style, size_t colour) {
    return series.emplace_back(Series{std::move(name), style, colour});
  }
};

struct Figure {
  std::string title;
  size_t columns = 1;
  std::deque<Panel> panels = {};
  /// If true, the first panel's key is drawn once, below all panels.
  bool shares_key = false;
};

/// Returns a gnuplot script that contains its own data and writes NAME.svg.
std::string gnuplot_script(const Figure& figure, const std::string& name);

/// Runs the script and returns the SVG. Returns nothing if gnuplot is not on the PATH, and throws
/// Error if gnuplot fails.
std::optional<std::string> run_gnuplot(const std::string& script, Context& context);

}  // namespace ladle
