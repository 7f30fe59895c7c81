#include "mrip/formats/image_header.h"

#include <algorithm>

#include "mrip/base/files/file.h"
#include "mrip/base/text/format.h"
#include "mrip/base/text/number.h"
#include "mrip/base/text/text.h"
#include "mrip/formats/input.h"

namespace mrip {

bool is_image_header(const std::string& name) {
  return is_among(to_lower(Path(without_gz(name)).extension().string()),
                  {".mhd", ".mha", ".hdr", ".h33", ".hv", ".hs"});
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

std::string ImageHeader::numbers(std::string_view keys, const std::string& fallback) const {
  for (const std::string_view key : split_words(keys)) {
    if (!has(key)) continue;
    Strings pieces;
    for (const std::string text = value(key); const std::string_view word : split_words(text)) {
      const auto number = parse_number(word);
      pieces.push_back(number ? formatted("{}", number->value + 0.0) : std::string(word));
    }
    return join(pieces, " ");
  }
  return fallback;
}

std::string ImageHeader::data_file_beside(const std::string& name) const {
  const Path extension = Path(without_gz(data_file())).extension();
  return Path(without_gz(name))
      .filename()
      .replace_extension(extension == ".zraw" ? ".raw" : extension)
      .string();
}

void ImageHeader::set(std::string_view key, std::string_view value) {
  for (Line& line : lines_) {
    if (line.key == key) line.value = value;
  }
}

void ImageHeader::remove(std::string_view key) {
  std::erase_if(lines_, [&](const Line& line) { return line.key == key; });
}

Strings ImageHeader::keys_like(std::string_view start) const {
  Strings keys;
  for (const Line& line : lines_) {
    if (line.key.starts_with(start)) keys.push_back(line.key);
  }
  return keys;
}

Strings ImageHeader::values_like(std::string_view start) const {
  Strings values;
  for (const Line& line : lines_) {
    if (line.key.starts_with(start)) values.emplace_back(trim(split(line.value, ';').front()));
  }
  return values;
}

void ImageHeader::set_data_file(std::string_view name) { set(data_key(), name); }

std::string ImageHeader::text() const {
  std::string text;
  for (const Line& line : lines_)
    text += line.lead + (line.value.empty() ? "" : " ") + line.value + '\n';
  return text;
}

}  // namespace mrip
