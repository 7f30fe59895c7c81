// XML, as SUMO and ns-3's FlowMonitor write it. A number is named by its path below the root, such
// as "vehicleTripStatistics.duration". The elements that share a path are the rows of a table, and
// one of them can be asked for by its id: "FlowStats.Flow[2].rxPackets".
#include <tinyxml2.h>

#include <algorithm>
#include <map>

#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"
#include "mrip/formats/text/units.h"

namespace mrip {
namespace {

using tinyxml2::XMLElement;

bool is_identifier(std::string_view name) {
  return is_among(name, {"id", "version", "checksum"}) || name.ends_with("Id") ||
         name.starts_with("xmlns") || name.starts_with("xsi:");
}

/// Splits "+2e+09ns" into its number and unit. The number is empty if there is none.
std::pair<std::string_view, std::string_view> number_and_unit(std::string_view text) {
  std::string_view unit = text = trim(text);
  double value = 0;
  if (is_among(to_lower(text), {"nan", "-nan", "inf", "-inf"})) return {text, ""};
  if (!take_plain_number(unit, value) ||
      !(unit.empty() || is_among(unit, {"bps", "kbps", "Mbps"}) || is_unit(trim(unit))))
    return {};
  return {text.substr(0, text.size() - unit.size()), trim(unit)};
}

class XmlTables {
 public:
  explicit XmlTables(Findings& findings) : findings_(findings) {}

  /// `route` is the path with the ids in it.
  void add(const XMLElement& element, const std::string& path, std::string route) {
    if (const auto [entry, is_new] = elements_.try_emplace(path); is_new) order_.push_back(path);
    elements_[path].push_back(&element);
    const auto fields = fields_of(element, path);
    const auto id = std::ranges::find_if(
        fields, [](const auto& field) { return field.name == "id" || field.name.ends_with("Id"); });
    if (id != fields.end()) route += formatted("[{}]", id->text);
    for (const Field& field :
         route != path && findings_.options().names_results() ? fields : std::vector<Field>()) {
      const auto [number, unit] = number_and_unit(field.text);
      if (const auto value = plain_number(number))
        findings_.add(findings_.slot(joined(route, field.name)), *value, unit);
    }
    for (const XMLElement* inner = element.FirstChildElement(); inner != nullptr;
         inner = inner->NextSiblingElement())
      add(*inner, joined(path, inner->Name()), joined(route, inner->Name()));
  }

  void finish() {
    for (const std::string& path : order_) add_table(path, elements_.at(path));
  }

 private:
  struct Field {
    std::string_view name;
    std::string_view text;
  };

  static std::string joined(std::string_view path, std::string_view name) {
    return formatted("{}{}{}", path, path.empty() || name.empty() ? "" : ".", name);
  }

  /// The element's own text has no name.
  static std::vector<Field> fields_of(const XMLElement& element, const std::string& path) {
    std::vector<Field> fields;
    for (const auto* attribute = element.FirstAttribute(); attribute != nullptr;
         attribute = attribute->Next())
      fields.push_back({attribute->Name(), attribute->Value()});
    if (element.GetText() != nullptr)
      fields.push_back({path.empty() ? element.Name() : "", element.GetText()});
    return fields;
  }

  /// Also fills in each name's column.
  static std::vector<Heading> headings_of(const std::string& path,
                                          const std::vector<const XMLElement*>& elements,
                                          std::map<std::string_view, std::size_t>& columns) {
    std::vector<Heading> headings;
    for (const XMLElement* element : elements) {
      for (const auto& [name, text] : fields_of(*element, path)) {
        const auto [column, is_new] = columns.emplace(name, headings.size());
        const auto [number, unit] = number_and_unit(text);
        if (is_new)
          headings.push_back(
              {joined(path, name),
               is_identifier(name.empty() ? element->Name() : name) ? Role::kText : Role::kValue,
               std::string(unit)});
        Heading& heading = headings[column->second];
        if (number.empty() && !trim(text).empty()) heading.role = Role::kText;
        if (heading.role == Role::kValue && !number.empty() && heading.unit != unit)
          throw InputError("{} is given in both {} and {}", heading.name, quote(heading.unit),
                           quote(unit));
      }
    }
    return headings;
  }

  void add_table(const std::string& path, const std::vector<const XMLElement*>& elements) {
    std::map<std::string_view, std::size_t> columns;
    const std::vector<Heading> headings = headings_of(path, elements, columns);
    if (std::ranges::count(headings, Role::kValue, &Heading::role) == 0) return;
    // A lone element holds plain values, which `table` and `skip` are not about.
    const bool is_table = elements.size() > 1 || findings_.keep() == Findings::Keep::kRows;
    std::optional<Rows> rows;
    if (is_table) rows.emplace(findings_, headings);
    for (const XMLElement* element : elements) {
      findings_.line = static_cast<std::size_t>(element->GetLineNum());
      std::vector<std::string_view> cells(headings.size());
      for (const auto& [name, text] : fields_of(*element, path))
        cells[columns.at(name)] =
            headings[columns.at(name)].role == Role::kValue ? number_and_unit(text).first : text;
      if (is_table) rows->add(cells);
      for (std::size_t i = 0; i < cells.size() && !is_table; ++i) {
        const auto number = headings[i].role == Role::kValue
                                ? parse_number(cells[i], Decimal::kPoint)
                                : std::nullopt;
        if (number) findings_.add(findings_.slot(headings[i].name), *number, headings[i].unit);
      }
    }
  }

  Findings& findings_;
  Strings order_;
  std::map<std::string, std::vector<const XMLElement*>> elements_;
};

void scan_xml(const Input& input, Findings& findings) {
  const std::string text = input.text();
  tinyxml2::XMLDocument document;
  if (document.Parse(text.data(), text.size()) != tinyxml2::XML_SUCCESS ||
      document.RootElement() == nullptr)
    throw InputError(
        R"(line {}: the XML is not well formed or is cut short; if it is only a log, set format = "log")",
        document.ErrorLineNum());
  XmlTables tables(findings);
  for (const XMLElement* root = document.RootElement(); root != nullptr;
       root = root->NextSiblingElement())
    tables.add(*root, "", "");
  tables.finish();
}

bool is_xml(const Input& input) {
  const std::string_view head = trim(input.text_head());
  const bool is_whole = input.head().size() < kInputHeadSize;
  return (input.extension() == ".xml" && head.starts_with('<')) ||
         (head.starts_with("<?xml") && (!is_whole || head.ends_with('>')));
}

}  // namespace

const Format xml_format{.name = "xml", .title = "XML", .recognises = is_xml, .scan = scan_xml};

}  // namespace mrip
