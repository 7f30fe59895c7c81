#include "mrip/foam/picture.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/error.h"

namespace mrip::foam {
namespace {

constexpr double kSide = 1000;

/// A triangle's vertices, or a rectangle's. A simplex of one dimension is a side of a rectangle.
std::vector<LocalPoint> corners_of_any_cell(const Dimensions& dimensions) {
  if (dimensions.simplex == 2) return {{{1, 0, 0}, {}}, {{0, 1, 0}, {}}, {{0, 0, 1}, {}}};
  if (dimensions.simplex == 1) return {{{1, 0}, {0}}, {{0, 1}, {0}}, {{0, 1}, {1}}, {{1, 0}, {1}}};
  return {{{1}, {0, 0}}, {{1}, {1, 0}}, {{1}, {1, 1}}, {{1}, {0, 1}}};
}

}  // namespace

std::string svg_picture(const CellTree& cells) {
  if (cells.dimensions().total() != 2)
    throw InputError("only a foam in two dimensions has a picture");
  double highest = 0;
  for (std::uint32_t i = 0; i < cells.size(); ++i) {
    if (cells[i].is_leaf()) highest = std::max(highest, cells[i].primary / cells[i].volume);
  }
  std::string svg = formatted(
      "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {0} {0}' stroke='#123' "
      "stroke-width='0.5' stroke-linejoin='round'>\n<title>The leaves of a foam, darker where its "
      "density is higher</title>\n",
      kSide);
  const std::vector<LocalPoint> corners = corners_of_any_cell(cells.dimensions());
  for (std::uint32_t i = 0; i < cells.size(); ++i) {
    if (!cells[i].is_leaf()) continue;
    const double shade = std::sqrt(cells[i].primary / cells[i].volume / highest);
    svg += formatted("<polygon fill='hsl(207,75%,{:.0f}%)' points='", 98 - 58 * shade);
    for (LocalPoint corner : corners) {
      std::array<double, 2> point{};
      cells.decode(i, corner, point);
      svg += formatted("{:.2f},{:.2f} ", kSide * point[0], kSide * (1 - point[1]));
    }
    svg += "'/>\n";
  }
  return svg + "</svg>\n";
}

}  // namespace mrip::foam
