// FLUKA's _tab.lis: for each detector, and each of its angles, rows of low edge, high edge, the
// value for one primary, and its error in percent. The rows of zeros that pad it for gnuplot pool
// to zeros.
#include <algorithm>

#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

std::string fluka_text(const Document& pooled, const Strings& between) {
  std::string text;
  for (std::size_t i = 0; i < pooled.blocks.size(); ++i) {
    text += between[i];
    for (std::size_t row = 0; row < pooled.blocks[i].rows(); ++row) {
      for (const DataColumn& column : pooled.blocks[i].columns)
        text += formatted("  {:.9E}", column.numbers[row]);
      text += '\n';
    }
  }
  return text + between.back();
}

Document read_fluka(const Input& input, const ReadOptions& /*options*/) {
  Document document;
  /// What stands before each block, and after the last.
  Strings between{""};
  std::string detector;
  std::string name;
  std::vector<std::string_view> words;
  std::size_t number = 0;
  const std::string text = input.text();
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_line(rest);
    ++number;
    split_into(line, words);
    if (words.empty() || words[0].starts_with('#')) {
      between.resize(document.blocks.size() + 1);
      between.back() += formatted("{}\n", line);
      if (!words.empty()) document.meaning.push_back(join({words.begin(), words.end()}, " "));
      if (words.size() > 3 && words[1] == "Detector")
        name = detector = words[std::min<std::size_t>(4, words.size() - 1)];
      if (words.size() > 3 && words[1] == "Block")
        name = formatted("{}.block{}", detector, words[3]);
      continue;
    }
    if (words.size() != 4)
      throw InputError(
          R"(line {} has {}, where a FLUKA spectrum has 4; merge other scorers by "command")",
          number, counted(words.size(), "cell"));
    if (between.size() > document.blocks.size()) {
      Block& block = document.blocks.emplace_back(
          Block{name.empty() ? formatted("padding{}", between.size()) : name});
      block.add("low", Role::kKey);
      block.add("high", Role::kKey);
      block.add("value", Role::kMean).is_helper = std::exchange(name, "").empty();
      block.add("error", Role::kPercentError, 2);
    }
    append_row(document.blocks.back(), words, number);
  }
  if (document.blocks.empty()) throw InputError("it has no rows");
  between.resize(document.blocks.size() + 1);
  document.write = [=](const Document& pooled, const std::string& file, const FileMaker& make) {
    make_text_file(make, file, fluka_text(pooled, between));
  };
  return document;
}

}  // namespace

const Format fluka_format{
    .name = "fluka",
    .title = "a FLUKA spectrum",
    .recognises =
        [](const Input& input) {
          return trim(input.text_head().substr(0, 40)).starts_with("# Detector n:");
        },
    .document = read_fluka};

}  // namespace mrip
