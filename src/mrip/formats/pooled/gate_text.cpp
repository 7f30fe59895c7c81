// GATE's images as text: comments with the geometry, and then the values, x fastest.
#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

/// How many values stand in each line, blank ones too.
using LineWidths = std::vector<std::size_t>;

std::string gate_text_of(const std::string& banner, const LineWidths& widths,
                         const std::vector<double>& numbers) {
  std::string text = banner;
  auto next = numbers.begin();
  for (const std::size_t width : widths) {
    for (std::size_t i = 0; i < width; ++i) text += number_text(*next++) + (width > 1 ? " " : "");
    text += '\n';
  }
  return text;
}

Document read_gate_text(const Input& input, const ReadOptions& /*options*/) {
  Document document;
  Block& block = document.blocks.emplace_back();
  block.add("value", Role::kValue);
  std::string banner;
  LineWidths widths;
  std::vector<std::string_view> words;
  std::size_t line_number = 0;
  std::uint64_t voxels = 0;
  const std::string text = input.text();
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_line(rest);
    ++line_number;
    if (line.starts_with('#')) {
      banner += formatted("{}\n", line);
      if (line.find('=') != std::string_view::npos)
        document.meaning.emplace_back(trim(line.substr(1)));
      if (line.starts_with("# Resol"))
        voxels = ArrayLayout{{}, parse_sizes(replace_all(line.substr(line.find('(') + 1), ")", ""))}
                     .elements();
      continue;
    }
    split_into(line, words);
    widths.push_back(words.size());
    for (const std::string_view& word : words) {
      // GATE's own uncertainty can be the root of a rounding error below zero.
      if (is_among(word, {"nan", "-nan"}) &&
          to_lower(input.name()).find("uncertainty") != std::string::npos) {
        block.columns[0].numbers.push_back(0);
      } else {
        append_row(block, {&word, 1}, line_number);
      }
    }
  }
  if (voxels != block.rows())
    throw InputError("it has {}, but its Resol line says {}", counted(block.rows(), "value"),
                     voxels);
  const auto writer = [=](std::vector<double> DataColumn::*numbers) {
    return [=](const Document& pooled, const std::string& name, const FileMaker& make) {
      make_text_file(make, name,
                     gate_text_of(banner, widths, pooled.blocks[0].columns[0].*numbers));
    };
  };
  document.write = writer(&DataColumn::numbers);
  document.write_errors = writer(&DataColumn::errors);
  return document;
}

bool is_gate_text(const Input& input) {
  return input.text_head().starts_with("##########") &&
         input.text_head().substr(0, 400).find("\n# Resol") != std::string_view::npos;
}

}  // namespace

const Format gate_text_format{.name = "gate-text",
                              .title = "a GATE image as text",
                              .recognises = is_gate_text,
                              .document = read_gate_text};

}  // namespace mrip
