// A slice of an image, as a PNG inside the page.
#pragma once

#include <string>
#include <vector>

namespace mrip {

/// A <figure> with a colour scale, which is logarithmic if most positive values are far below the
/// largest, as in a dose map.
std::string picture_html(const std::string& caption, const std::vector<double>& values,
                         std::size_t width);

}  // namespace mrip
