#include "mrip/collect/report/chart.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "mrip/base/text/encoding.h"
#include "mrip/base/text/format.h"
#include "mrip/base/text/quoting.h"

namespace mrip {
namespace {

constexpr double kHeight = 270;
constexpr double kLeft = 74;
constexpr double kRight = 16;
constexpr double kTop = 10;
constexpr double kBottom = 44;

/// Okabe and Ito's, which the colour-blind can tell apart, with the palest made darker.
constexpr std::array<std::string_view, kChartColours> kSeriesColours{
    "#0072b2", "#d55e00", "#009e73", "#b5609b", "#c99700", "#56b4e9", "#444444", "#7a5c2e"};
/// For print in grey.
constexpr std::array<std::string_view, 4> kDashes{"none", "6 3", "2 2", "8 3 2 3"};

using Ticks = std::vector<std::pair<double, std::string>>;

/// In the font size of 12, and rather too much.
double widest_label(const Ticks& ticks) {
  constexpr double kCharacterWidth = 6.8;
  std::ptrdiff_t most = 0;
  for (const auto& [value, label] : ticks)
    most = std::max(most, std::ranges::count_if(label, [](char c) { return (c & 0xC0) != 0x80; }));
  return kCharacterWidth * static_cast<double>(most);
}

/// "6.5×10⁶" for a large or small number. All of an axis share the power of `largest`.
std::string tick_label(double value, double largest) {
  if (value == 0 || (largest < 1e5 && largest >= 1e-3)) return formatted("{:.12g}", value + 0.0);
  constexpr std::array<std::string_view, 10> kRaised{"⁰", "¹", "²", "³", "⁴",
                                                     "⁵", "⁶", "⁷", "⁸", "⁹"};
  const double power = std::floor(std::log10(largest));
  std::string label = formatted("{:.12g}×10", value / std::pow(10.0, power));
  for (const char c : formatted("{:.0f}", power))
    label += c == '-' ? "⁻" : kRaised.at(static_cast<std::size_t>(c - '0'));
  return label;
}

/// Maps data to pixels.
class Axis {
 public:
  Axis(double first_pixel, double last_pixel, bool logarithmic)
      : first_(first_pixel), last_(last_pixel), logarithmic_(logarithmic) {}

  void include(double value) {
    low_ = std::min(low_, scaled(value));
    high_ = std::max(high_, scaled(value));
  }

  void add_margins(bool below) {
    if (low_ > high_) low_ = high_ = 0;
    const double span = high_ - low_;
    const double margin = span > 1e-13 * std::abs(high_)
                              ? span / 20
                              : std::max(std::abs(high_) / 10, high_ == 0 ? 1.0 : 0.0);
    low_ -= below || span == 0 ? margin : 0;
    high_ += margin;
  }

  void start_at(double pixel) { first_ = pixel; }
  double pixel(double value) const {
    return first_ + (last_ - first_) * (scaled(value) - low_) / (high_ - low_);
  }

  /// Round values, with their labels.
  Ticks ticks() const {
    Ticks ticks;
    if (!std::isfinite(high_ - low_)) return ticks;
    if (logarithmic_) {
      const double span = high_ - low_;
      for (double decade = std::floor(low_); decade <= high_; decade += std::ceil(span / 7)) {
        for (const double digit : span > 2.5 ? std::vector{1.0} : std::vector{1.0, 2.0, 5.0}) {
          const double value = digit * std::pow(10.0, decade);
          if (scaled(value) >= low_ && scaled(value) <= high_)
            ticks.emplace_back(value, tick_label(value, value));
        }
      }
      return ticks;
    }
    const double rough = (high_ - low_) / 5;
    const double power = std::pow(10.0, std::floor(std::log10(rough)));
    const double step =
        power * (rough > 7 * power ? 10 : (rough > 3 * power ? 5 : (rough > 1.4 * power ? 2 : 1)));
    for (double i = std::ceil(low_ / step); i * step <= high_ && ticks.size() < 12; ++i)
      ticks.emplace_back(i * step, tick_label(i * step, std::max(-low_, high_)));
    return ticks;
  }

 private:
  double scaled(double value) const { return logarithmic_ ? std::log10(value) : value; }

  double first_;
  double last_;
  bool logarithmic_;
  double low_ = HUGE_VAL;
  double high_ = -HUGE_VAL;
};

std::string text_at(double x, double y, std::string_view anchor, std::string_view text,
                    std::string_view more = "") {
  return formatted(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x, y, anchor,
                   more, xml_text(repair_utf8(text)));
}

std::string marks(Chart::Style style, const std::vector<Chart::Point>& points, const Axis& x,
                  const Axis& y, std::string_view dashes) {
  const auto at = [&](double across, double up) {
    return formatted("{:.1f},{:.1f} ", x.pixel(across), y.pixel(up));
  };
  std::string line;
  std::string area;
  std::string lower_edge;
  std::string others;
  for (const Chart::Point& p : points) {
    line += at(p.x, p.y);
    if (style == Chart::Style::kBand) {
      area += at(p.x, p.high);
      lower_edge.insert(0, at(p.x, p.low));
    } else if (style == Chart::Style::kBars) {
      area += at(p.x, p.y) + at(p.x_end, p.y);
      lower_edge.insert(0, at(p.x_end, p.low) + at(p.x, p.low));
    } else {
      others += formatted(R"(<path d="M{}L{}"/><circle cx="{:.1f}" cy="{:.1f}" r="3"/>)",
                          at(p.x, p.low), at(p.x, p.high), x.pixel(p.x), y.pixel(p.y));
    }
  }
  if (!area.empty())
    others += formatted(R"(<polygon stroke-dasharray="{}" {} points="{}{}"/>)", dashes,
                        style == Chart::Style::kBars ? R"(fill-opacity="0.4" stroke-width="0.8")"
                                                     : R"(fill-opacity="0.14" stroke="none")",
                        area, lower_edge);
  if (style == Chart::Style::kBand || style == Chart::Style::kJoinedDots)
    others +=
        formatted(R"(<polyline fill="none" stroke-dasharray="{}" points="{}"/>)", dashes, line);
  return others;
}

}  // namespace

void Chart::add(Style style, std::vector<Point> points, std::string name) {
  std::erase_if(points, [](const Point& point) {
    return !std::isfinite(point.x) || !std::isfinite(point.y);
  });
  for (Point& point : points) {
    if (!std::isfinite(point.low) || !std::isfinite(point.high)) point.low = point.high = point.y;
  }
  series_.push_back({style, std::move(points), std::move(name)});
}

std::string Chart::drawing(double width) const {
  Axis x(kLeft, width - kRight, logarithmic_x_);
  Axis y(kHeight - kBottom, kTop, false);
  bool stands_on_zero = false;
  for (const Series& series : series_) {
    stands_on_zero = stands_on_zero || series.style == Style::kBars;
    for (const Point& point : series.points) {
      x.include(point.x);
      x.include(series.style == Style::kBars ? point.x_end : point.x);
      y.include(point.low);
      y.include(point.high);
    }
  }
  x.add_margins(true);
  y.add_margins(!stands_on_zero);

  constexpr double kRoomForTitle = 26;
  const double left = std::max(kLeft, std::round(kRoomForTitle + widest_label(y.ticks())));
  x.start_at(left);

  std::string svg;
  for (const auto& [value, label] : y.ticks()) {
    svg += formatted(R"(<path stroke="#e6eaf0" d="M{},{:.1f}H{}"/>)", left, y.pixel(value),
                     width - kRight) +
           text_at(left - 6, y.pixel(value) + 4, "end", label);
  }
  Ticks x_ticks = categories_.empty() ? x.ticks() : Ticks();
  for (std::size_t i = 0; i < categories_.size(); i += categories_.size() / 8 + 1) {
    x_ticks.emplace_back(static_cast<double>(i), repair_utf8(categories_[i].substr(0, 12)));
  }
  double taken_up_to = 0;
  for (const auto& tick : x_ticks) {
    const double at = x.pixel(tick.first);
    svg += formatted(R"(<path stroke="#e6eaf0" d="M{:.1f},{}V{}"/>)", at, kTop, kHeight - kBottom);
    // A number may be left out where there is no room; a category could not be guessed.
    const double reach = widest_label({tick}) / 2;
    if (categories_.empty() && (at - reach < taken_up_to || at + reach > width)) continue;
    svg += text_at(at, kHeight - kBottom + 16, "middle", tick.second);
    taken_up_to = at + reach + 4;
  }
  svg +=
      text_at((left + width - kRight) / 2, kHeight - 6, "middle", x_label_, R"( font-size="13")");
  svg += text_at(-(kHeight - kBottom + kTop) / 2, 12, "middle", y_label_,
                 R"x( font-size="13" transform="rotate(-90)")x");
  svg += formatted(R"(<path fill="none" stroke="#1d2430" d="M{},{}V{}H{}"/>)", left, kTop,
                   kHeight - kBottom, width - kRight);
  for (std::size_t i = 0; i < series_.size(); ++i) {
    svg += formatted(R"(<g class="series" fill="{0}" stroke="{0}" stroke-width="1.5">{1}</g>)",
                     kSeriesColours[i % kChartColours],
                     marks(series_[i].style, series_[i].points, x, y, kDashes[i % kDashes.size()]));
  }
  return formatted(R"(<g font-size="12" fill="#1d2430">{}</g>)", svg);
}

std::string Chart::html(const std::string& caption, double width) const {
  std::string legend;
  for (std::size_t i = 0; i < series_.size(); ++i) {
    if (!series_[i].name.empty())
      legend += formatted(R"(<span><i style="background: {}"></i>{}</span>)",
                          kSeriesColours[i % kChartColours], xml_text(series_[i].name));
  }
  return formatted(
      R"(<figure{0}><figcaption>{1}</figcaption><svg viewBox="0 0 {2} {3}" role="img" aria-label="{1}">{4}</svg><div class="legend">{5}</div></figure>)"
      "\n",
      width > 500 ? R"( class="wide")" : "", xml_text(caption), width, kHeight, drawing(width),
      legend);
}

std::string Chart::svg(const std::string& caption) const {
  constexpr double kWidth = 360;
  constexpr double kMillimetres = 90 / kWidth;
  constexpr double kLine = 16;
  std::string legend;
  double height = kHeight;
  for (std::size_t i = 0; i < series_.size(); ++i) {
    if (series_[i].name.empty()) continue;
    height += kLine;
    legend +=
        formatted(R"(<path stroke="{}" stroke-width="2" stroke-dasharray="{}" d="M{},{}h24"/>)",
                  kSeriesColours[i % kChartColours],
                  series_[i].style == Style::kDots ? kDashes[0] : kDashes[i % kDashes.size()],
                  kLeft, height - 8) +
        text_at(kLeft + 30, height - 4, "start", series_[i].name);
  }
  return formatted(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{2}mm" height="{3}mm" viewBox="0 0 {0} {1}" font-family="Helvetica, Arial, sans-serif" font-size="12">)"
      R"(<title>{4}</title><rect width="{0}" height="{1}" fill="white"/>{5}{6}</svg>)"
      "\n",
      kWidth, height, kWidth * kMillimetres, height * kMillimetres, xml_text(repair_utf8(caption)),
      drawing(kWidth), legend);
}

}  // namespace mrip
