#include "mrip/status/status_writer.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "mrip/base/error.h"
#include "mrip/base/quoting.h"
#include "mrip/status/status_json.h"

namespace mrip {
namespace {

/// Decimal words, with `line_break` after every eighth and a space after the others.
std::string list_words(WordSpan words, std::string_view line_break = " ") {
  std::string text(words.size() * (10 + line_break.size()), '\0');
  char* end = text.data();
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) end = std::ranges::copy(i % 8 == 0 ? line_break : " ", end).out;
    end = std::to_chars(end, end + 10, words[i]).ptr;
  }
  text.resize(static_cast<std::size_t>(end - text.data()));
  return text;
}

std::string write_xml(const Status& status) {
  const Series& series = status.series;
  std::string parameters;
  for (const auto& [name, value] : series.parameters) {
    parameters +=
        formatted("    <parameter name=\"{}\">{}</parameter>\n", xml_text(name), xml_text(value));
  }
  const std::string origin = series.technique == Technique::kUnknown
                                 ? ""
                                 : formatted("    <seed>{}</seed>\n    <spacing>{}</spacing>\n",
                                             xml_text(series.seed), series.spacing);
  return formatted(R"(<?xml version="1.0" encoding="UTF-8"?>
<status version="{}">
  <generator name="{}">
{}  </generator>
  <origin technique="{}">
{}    <index>{}</index>
  </origin>
  <state>
    {}
  </state>
  <checksum algorithm="xxh3-64">{}</checksum>
</status>
)",
                   kStatusFormatVersion, xml_text(series.generator), parameters,
                   technique_name(series.technique), origin, status.index,
                   list_words(status.words, "\n    "), status.checksum());
}

std::string write_words(const Status& status) { return list_words(status.words) + '\n'; }

// The position 624 makes every reader compute a new block before its first draw.
std::string write_mt19937_cpp(const Status& status) { return list_words(status.words) + " 624\n"; }

// CLHEP reads a seed first, and only ever prints it.
std::string write_mt19937_clhep(const Status& status) {
  return formatted("{}\n{}\n624\n", status.series.seed.empty() ? "0" : status.series.seed,
                   list_words(status.words));
}

constexpr std::array kWriters{
    StatusWriter{"xml", "", "xml", write_xml},
    StatusWriter{"json", "", "json", write_status_json},
    StatusWriter{"cpp", "mt19937", "txt", write_mt19937_cpp},
    StatusWriter{"cpp", "mrg32k3a", "txt", write_words},
    StatusWriter{"clhep", "mt19937", "conf", write_mt19937_clhep},
};

}  // namespace

Strings status_format_names() {
  Strings names;
  for (const StatusWriter& writer : kWriters) {
    if (std::ranges::find(names, writer.format) == names.end()) names.emplace_back(writer.format);
  }
  return names;
}

const StatusWriter& find_status_writer(std::string_view generator, std::string_view format) {
  Strings available;
  for (const StatusWriter& writer : kWriters) {
    if (!writer.generator.empty() && writer.generator != generator) continue;
    if (writer.format == format) return writer;
    available.emplace_back(writer.format);
  }
  throw InputError("{} has no format {}; its formats are {}", generator, quote(format),
                   join(available, ", "));
}

}  // namespace mrip
