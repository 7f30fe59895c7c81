// Histograms and profiles as Geant4's analysis manager writes them in CSV. The comments alone hold
// the axes. The rows include underflow and overflow, and every column is a sum.
#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

constexpr std::string_view kPlanes = "#planes_Sxyw";

std::string geant4_histogram_text(const Document& pooled, const Strings& heading) {
  std::string head;
  for (const std::string& line : heading) {
    head += line.starts_with(kPlanes) ? kPlanes : line;
    for (const double sum :
         line.starts_with(kPlanes) ? pooled.blocks[1].columns[0].numbers : std::vector<double>())
      head += ' ' + number_text(sum);
    head += '\n';
  }
  return head + rows_text(pooled.blocks[0], ",");
}

Document read_geant4_histogram(const Input& input, const ReadOptions& /*options*/) {
  Document document{.blocks = {Block(), Block()}};
  Block& bins = document.blocks[0];
  DataColumn& planes = document.blocks[1].add("planes_Sxyw", Role::kTotal);
  planes.is_helper = true;
  Strings heading;
  std::uint64_t expected = 0;
  std::size_t line_number = 0;
  const std::string text = input.text();
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    ++line_number;
    if (line.empty()) continue;
    if (!bins.columns.empty()) {
      append_row(bins, split(line, ','), line_number);
      continue;
    }
    heading.emplace_back(line);
    const auto words = split_words(line);
    if (words[0] == kPlanes) {
      for (const std::string_view& word : std::span(words).subspan(1))
        append_row(document.blocks[1], {&word, 1}, line_number);
    } else if (line.starts_with('#')) {
      if (!is_among(words[0], {"#title", "#annotation"})) document.meaning.emplace_back(line);
      if (words[0] == "#bin_number") expected = parse_unsigned(words.back()).value_or(0);
    } else {
      if (!line.starts_with("entries,Sw,Sw2"))
        throw InputError("line {} should name the columns, from entries,Sw,Sw2", line_number);
      for (const std::string_view name : split(line, ','))
        bins.add(std::string(name), name == "Sw2" ? Role::kSquares : Role::kTotal, 1);
    }
  }
  if (bins.rows() != expected || expected == 0)
    throw InputError("it has {}, but its #bin_number is {}", counted(bins.rows(), "row"), expected);
  document.write = [=](const Document& pooled, const std::string& name, const FileMaker& make) {
    make_text_file(make, name, geant4_histogram_text(pooled, heading));
  };
  return document;
}

}  // namespace

const Format geant4_histogram_format{
    .name = "geant4-histogram",
    .title = "a Geant4 histogram",
    .recognises =
        [](const Input& input) { return input.text_head().starts_with("#class tools::histo::"); },
    .document = read_geant4_histogram};

}  // namespace mrip
