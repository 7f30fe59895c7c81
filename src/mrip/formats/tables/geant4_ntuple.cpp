// An ntuple as Geant4 writes it in CSV: "#column TYPE NAME" lines, and rows in which nothing is
// quoted.
#include "mrip/formats/format.h"

namespace mrip {
namespace {

void scan_ntuple(const Input& input, Findings& findings) {
  char separator = ',';
  std::vector<Heading> headings;
  std::optional<Rows> rows;
  input.for_each_line([&](std::string_view line) {
    ++findings.line;
    if (!rows && line.starts_with('#')) {
      const auto words = split_words(line);
      if (words[0] == "#separator")
        separator = static_cast<char>(parse_unsigned(words.back()).value_or(','));
      if (words[0] != "#column" || words.size() < 3) return;
      const bool is_number = is_among(words[1], {"char", "short", "int", "int64", "uchar", "ushort",
                                                 "uint", "uint64", "float", "double", "bool"});
      headings.push_back(
          {std::string(trim(line.substr(static_cast<std::size_t>(words[2].data() - line.data())))),
           is_number ? Role::kValue : Role::kText});
    } else if (!line.empty()) {
      if (!rows) rows.emplace(findings, headings);
      rows->add(split(line, separator));
    }
  });
  if (!rows) rows.emplace(findings, headings);
}

}  // namespace

const Format geant4_ntuple_format{
    .name = "geant4-ntuple",
    .title = "a Geant4 ntuple",
    .recognises =
        [](const Input& input) {
          return input.text_head().starts_with("#class tools::wcsv::ntuple");
        },
    .scan = scan_ntuple};

}  // namespace mrip
