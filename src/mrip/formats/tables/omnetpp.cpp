// OMNeT++'s .sca. "scalar MODULE NAME VALUE" gives the result MODULE.NAME, and the fields of a
// statistic give MODULE.NAME.FIELD. A histogram's bins differ from run to run, and are not read.
#include <algorithm>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/format.h"

namespace mrip {
namespace {

/// Words, of which one in quotes may have spaces and backslashes.
Strings sca_words(std::string_view line) {
  Strings words;
  for (line = trim(line); !line.empty(); line = trim(line)) {
    const bool is_quoted = line.starts_with('"');
    std::string word;
    std::size_t at = is_quoted ? 1 : 0;
    for (; at < line.size() && (is_quoted ? line[at] != '"' : !is_space(line[at])); ++at)
      word += is_quoted && line[at] == '\\' && at + 1 < line.size() ? line[++at] : line[at];
    words.push_back(repair_utf8(word));
    line.remove_prefix(std::min(at + 1, line.size()));
  }
  return words;
}

void scan_sca(const Input& input, Findings& findings) {
  std::string statistic;
  const auto add = [&](const std::string& name, const std::string& value) {
    findings.add(
        findings.slot(name),
        parse_number(value, Decimal::kPoint).value_or(Number{Number::Kind::kNotFinite, 0, value}));
  };
  input.for_each_line([&](std::string_view line) {
    ++findings.line;
    const Strings words = sca_words(line);
    if (words.empty() || words[0].starts_with('#') ||
        is_among(words[0], {"version", "run", "attr", "itervar", "config", "param", "par", "bin"}))
      return;
    if (words[0] == "scalar" && words.size() == 4) {
      add(words[1] + '.' + words[2], words[3]);
      // It may also be asked for as it stands in the file.
      if (const std::string written = join({words.begin(), words.begin() + 3}, " ");
          findings.options().lists(written))
        add(written, words[3]);
    } else if (words[0] == "statistic" && words.size() == 3) {
      statistic = words[1] + '.' + words[2];
    } else if (words[0] == "field" && words.size() == 3 && !statistic.empty()) {
      add(statistic + '.' + words[1], words[2]);
    } else {
      throw InputError("line {} is not of an OMNeT++ scalar file: {}", findings.line, quote(line));
    }
  });
}

bool is_sca(const Input& input) {
  const std::string_view head = input.text_head();
  return head.starts_with("version ") &&
         (input.extension() == ".sca" ||
          head.substr(0, 20).find("\nrun ") != std::string_view::npos);
}

}  // namespace

const Format omnetpp_format{
    .name = "omnetpp", .title = "an OMNeT++ scalar file", .recognises = is_sca, .scan = scan_sca};

}  // namespace mrip
