// xml: schemas/status.xsd. It is written without tinyxml2, of which the static worker can have
// none.
#include <tinyxml2.h>

#include "mrip/base/error.h"
#include "mrip/base/text/number.h"
#include "mrip/base/text/quoting.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/status_writer.h"

namespace mrip::formats {
namespace {

using tinyxml2::XMLElement;

const XMLElement& only_child(const tinyxml2::XMLNode& parent, const char* name) {
  const XMLElement* child = parent.FirstChildElement(name);
  if (child == nullptr) throw InputError("the element <{}> is missing", name);
  if (const XMLElement* second = child->NextSiblingElement(name)) {
    throw InputError("line {}: the element <{}> is repeated", second->GetLineNum(), name);
  }
  return *child;
}

std::string attribute(const XMLElement& element, const char* name) {
  const char* value = element.Attribute(name);
  if (value == nullptr) {
    throw InputError("line {}: <{}> lacks the attribute '{}'", element.GetLineNum(), element.Name(),
                     name);
  }
  return std::string(trim(value));
}

/// All of the text, which comments and CDATA sections may cut into pieces.
std::string text_of(const XMLElement& element) {
  std::string text;
  for (const auto* node = element.FirstChild(); node != nullptr; node = node->NextSibling()) {
    if (node->ToText() != nullptr) text += node->Value();
  }
  return std::string(trim(text));
}

Series read_series(const XMLElement& generator, const XMLElement& origin) {
  Series series;
  series.generator = attribute(generator, "name");
  for (const XMLElement* parameter = generator.FirstChildElement("parameter"); parameter != nullptr;
       parameter = parameter->NextSiblingElement("parameter")) {
    series.parameters.emplace_back(attribute(*parameter, "name"), text_of(*parameter));
  }
  series.technique = parse_technique(attribute(origin, "technique"));
  if (series.technique != Technique::kUnknown) series.seed = text_of(only_child(origin, "seed"));
  if (series.technique == Technique::kSequenceSplitting)
    series.spacing = Natural::parse(text_of(only_child(origin, "spacing")));
  return series;
}

}  // namespace

std::string write_xml(const Status& status) {
  const Series& series = status.series;
  std::string text = formatted(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<status version=\"{}\">\n  <generator "
      "name=\"{}\">\n",
      kStatusFormatVersion, xml_text(series.generator));
  for (const auto& [name, value] : series.parameters)
    text +=
        formatted("    <parameter name=\"{}\">{}</parameter>\n", xml_text(name), xml_text(value));
  text += formatted("  </generator>\n  <origin technique=\"{}\" disjoint=\"{}\">\n",
                    technique_name(series.technique), guarantee_name(guarantee_of(series)));
  if (series.technique != Technique::kUnknown)
    text += formatted("    <seed>{}</seed>\n", xml_text(series.seed));
  if (series.technique == Technique::kSequenceSplitting)
    text += formatted("    <spacing>{}</spacing>\n", series.spacing);
  text += formatted("    <index>{}</index>\n  </origin>\n  <state>\n    {}\n  </state>\n",
                    status.index, list_words(status.words, "\n    "));
  text += formatted("  <checksum algorithm=\"xxh3-64\">{}</checksum>\n", status.checksum());
  for (const Verdict& verdict : status.verdicts) {
    text +=
        formatted("  <verdict battery=\"{}\" test=\"{}\" p=\"{}\" passed=\"{}\"/>\n",
                  xml_text(verdict.battery), xml_text(verdict.test), verdict.p, verdict.passed());
  }
  return text + "</status>\n";
}

bool looks_like_xml(std::string_view text) { return text.starts_with('<'); }

Status read_xml(std::string_view text) {
  // tinyxml2 expands no entities of a DTD and limits nesting to 100.
  tinyxml2::XMLDocument document;
  if (document.Parse(text.data(), text.size()) != tinyxml2::XML_SUCCESS) {
    throw InputError("line {}: the XML is not well formed or is cut short ({})",
                     document.ErrorLineNum(), document.ErrorName());
  }
  const XMLElement& root = only_child(document, "status");
  require_version("the status", parse_unsigned(attribute(root, "version")).value_or(0),
                  kStatusFormatVersion);
  const XMLElement& origin = only_child(root, "origin");
  Status status{read_series(only_child(root, "generator"), origin),
                Natural::parse(text_of(only_child(origin, "index"))),
                {}};
  const std::string state = text_of(only_child(root, "state"));
  for (const std::string_view word : split_words(state)) status.words.push_back(parse_word(word));
  require_checksum(status, text_of(only_child(root, "checksum")));
  for (const XMLElement* one = root.FirstChildElement("verdict"); one != nullptr;
       one = one->NextSiblingElement("verdict")) {
    const std::string p = attribute(*one, "p");
    status.verdicts.push_back(checked_verdict(
        attribute(*one, "battery"), attribute(*one, "test"),
        parse_number(p, Decimal::kPoint) ? parse_number(p, Decimal::kPoint)->value : -1));
  }
  return status;
}

}  // namespace mrip::formats
