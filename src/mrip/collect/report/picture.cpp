#include "mrip/collect/report/picture.h"

#include <png.h>
#include <algorithm>
#include <array>
#include <cmath>

#include "mrip/base/error.h"
#include "mrip/base/text/quoting.h"

namespace mrip {
namespace {

// From dark to light in even steps, so that it also reads in grey. report.html repeats them.
constexpr std::array<std::array<double, 3>, 5> kColours{
    {{20, 14, 54}, {92, 30, 122}, {188, 58, 96}, {245, 140, 40}, {252, 245, 170}}};

/// One byte a pixel, which indexes a palette.
std::string png_of(const std::string& shades, std::size_t width) {
  std::string palette;
  for (int shade = 0; shade < 256; ++shade) {
    const double place = shade / 256.0 * (kColours.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    for (std::size_t channel = 0; channel < 3; ++channel) {
      palette += static_cast<char>(std::lround(std::lerp(
          kColours[below][channel], kColours[below + 1][channel], place - std::floor(place))));
    }
  }
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(width);
  image.height = static_cast<png_uint_32>(shades.size() / width);
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = 256;
  png_alloc_size_t size = 2 * (shades.size() + image.height) + 2048;
  std::string png(size, '\0');
  if (png_image_write_to_memory(&image, png.data(), &size, 0, shades.data(), 0, palette.data()) ==
      0)
    throw std::bad_alloc();
  png.resize(size);
  return png;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    unsigned group = 0;
    for (std::size_t i = at; i < at + 3; ++i)
      group = group << 8U | (i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0U);
    for (std::size_t i = 0; i < 4; ++i)
      text += at + i <= bytes.size() ? kDigits[group >> (18 - 6 * i) & 63U] : '=';
  }
  return text;
}

}  // namespace

std::string picture_html(const std::string& caption, const std::vector<double>& values,
                         std::size_t width) {
  std::vector<double> sorted = values;
  std::erase_if(sorted, [](double value) { return !std::isfinite(value); });
  if (sorted.empty()) return {};
  std::ranges::sort(sorted);
  const auto positive = std::ranges::upper_bound(sorted, 0.0);
  const double high = sorted.back();
  const bool logarithmic = sorted.front() >= 0 && positive != sorted.end() &&
                           positive[(sorted.end() - positive) / 2] < high / 30;
  const double low = logarithmic ? std::max(*positive, high * 1e-6) : sorted.front();

  std::string shades;
  for (const double value : values) {
    const double level =
        logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
    shades += static_cast<char>(level > 0 ? std::lround(255 * std::min(level, 1.0)) : 0);
  }
  return formatted(
      R"(<figure><figcaption>{0}</figcaption><img alt="{0}" src="data:image/png;base64,{1}">)"
      R"(<div class="scale"><span>{2:.3g}</span><i></i><span>{3:.3g}</span>{4}</div></figure>)"
      "\n",
      xml_text(caption), base64(png_of(shades, width)), low, high,
      logarithmic ? "<span>(log)</span>" : "");
}

}  // namespace mrip
