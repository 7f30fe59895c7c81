#include "mrip/bundle/image_header.h"

#include <algorithm>

#include "mrip/base/file.h"
#include "mrip/base/text.h"

namespace mrip {

bool is_image_header(const std::string& name) {
  return is_among(to_lower(Path(name).extension().string()), ".mhd .mha .hdr .h33 .hv .hs");
}

ImageHeader::ImageHeader(std::string_view bytes) {
  std::string_view rest = bytes;
  if (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  // In a MetaImage, the data file is the last key, and the data may follow it.
  while (!rest.empty() && (lines_.empty() || lines_.back().key != "elementdatafile")) {
    const std::string_view line = trim(take_line(rest));
    const auto sign = line.starts_with(';') ? std::string_view::npos : line.find('=');
    std::string key = sign == std::string_view::npos ? "" : to_lower(line.substr(0, sign));
    std::erase_if(key, [](char c) { return is_space(c) || c == '!' || c == ':' || c == '_'; });
    if (key.empty()) {
      lines_.push_back({"", std::string(line), ""});
    } else {
      lines_.push_back(
          {key, std::string(line.substr(0, sign + 1)), std::string(trim(line.substr(sign + 1)))});
    }
  }
  size_ = bytes.size() - rest.size();
}

bool ImageHeader::has(std::string_view key) const {
  return std::ranges::count(lines_, key, &Line::key) > 0;
}

std::string ImageHeader::value(std::string_view key) const {
  const auto line = std::ranges::find(lines_, key, &Line::key);
  if (line == lines_.end()) return {};
  return is_interfile() ? std::string(trim(split(line->value, ';').front())) : line->value;
}

std::string ImageHeader::data_file() const {
  const std::string name = value(data_key());
  return to_lower(name) == "local" ? "" : name;
}

void ImageHeader::set(std::string_view key, std::string_view value) {
  for (Line& line : lines_) {
    if (line.key == key) line.value = value;
  }
}

void ImageHeader::set_data_file(std::string_view name) { set(data_key(), name); }

std::string ImageHeader::text() const {
  std::string text;
  for (const Line& line : lines_)
    text += line.lead + (line.value.empty() ? "" : " ") + line.value + '\n';
  return text;
}

}  // namespace mrip
