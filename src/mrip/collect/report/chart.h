// A chart in SVG. Marks are added in data coordinates, and the axes are fitted to them at the end.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace mrip {

class Chart {
 public:
  /// A height with its uncertainty. A bar spans `x` to `x_end`, and `low` to `y`.
  struct Point {
    double x;
    double y;
    double low;
    double high;
    double x_end = 0;
  };
  enum class Style { kBand, kDots, kJoinedDots, kBars };

  Chart(std::string x_label, std::string y_label, bool logarithmic_x = false)
      : x_label_(std::move(x_label)), y_label_(std::move(y_label)), logarithmic_x_(logarithmic_x) {}

  /// Each series gets the next colour. Points that are not finite are left out.
  void add(Style style, std::vector<Point> points, std::string name = "");
  /// Puts these words at x = 0, 1, ... instead of numbers.
  void name_positions(std::vector<std::string> names) { categories_ = std::move(names); }

  /// A <figure>, with a legend if series have names.
  std::string html(const std::string& caption, double width = 440) const;
  /// A file of its own, 90 mm wide, for one column of a paper. The caption is only its title.
  std::string svg(const std::string& caption) const;

 private:
  /// The axes and the marks. Styles are attributes, which every program that opens SVG knows.
  std::string drawing(double width) const;
  struct Series {
    Style style;
    std::vector<Point> points;
    std::string name;
  };
  std::string x_label_;
  std::string y_label_;
  bool logarithmic_x_;
  std::vector<std::string> categories_;
  std::vector<Series> series_;
};

inline constexpr std::size_t kChartColours = 8;

}  // namespace mrip
