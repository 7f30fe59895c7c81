#include "mrip/formats/format.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/unsupported.h"
#include "mrip/stats/tally.h"

namespace mrip {
namespace {

constexpr std::array kFormats{
#define MRIP_FORMAT(file) &file##_format,
#include "mrip/formats/list.inc"
#undef MRIP_FORMAT
};

/// "NAME" for one number; else "NAME.total", and "NAME[i]" if there are few or they are asked for.
void add_numbers(const std::string& name, const std::vector<double>& numbers,
                 const std::string& unit, Findings& findings) {
  constexpr std::size_t kMostUnasked = 1000;
  const auto add = [&](const std::string& label, double value) {
    findings.add(findings.slot(label),
                 Number{std::isfinite(value) ? Number::Kind::kFinite : Number::Kind::kNotFinite,
                        value, "NaN or infinity"},
                 unit);
  };
  if (numbers.size() == 1) return add(name, numbers[0]);
  const bool are_finite =
      std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); });
  Tally total;
  if (are_finite) total.add(numbers);
  if (!numbers.empty()) add(name + ".total", are_finite ? total.sum() : HUGE_VAL);
  for (std::size_t i = 0;
       i < numbers.size() && numbers.size() <= kMostUnasked && !findings.options().names_results();
       ++i)
    add(formatted("{}[{}]", name, i), numbers[i]);
  for (const std::string& wanted : findings.options().results) {
    const bool is_ours = wanted.starts_with(name + '[') && wanted.ends_with(']');
    const auto index =
        is_ours ? parse_unsigned(wanted.substr(name.size() + 1, wanted.size() - name.size() - 2))
                : std::nullopt;
    if (index && *index < numbers.size()) add(wanted, numbers[*index]);
  }
}

void scan_patterns(const Input& input, Findings& findings) {
  findings.line = 0;
  input.for_each_line([&](std::string_view line) {
    ++findings.line;
    for (const auto& [name, pattern] : findings.options().patterns) {
      const auto found = pattern.find(line);
      if (found.empty()) continue;
      if (const auto number = parse_number(found.at(1), findings.options().decimal)) {
        findings.add(findings.slot(name), *number,
                     found.size() > 2 ? repair_utf8(trim(found[2])) : "");
      } else {
        findings.add_fault(findings.slot(name), formatted("{} is not one number", quote(found[1])),
                           is_word_for_nothing(found[1]));
      }
    }
  });
}

}  // namespace

Strings format_names() {
  Strings names;
  for (const Format* format : kFormats) names.emplace_back(format->name);
  return names;
}

const Format& find_format(std::string_view name) {
  const auto* const found = std::ranges::find(kFormats, name, &Format::name);
  if (found == kFormats.end())
    throw InputError("unknown format {}; {}", quote(name), suggest(name, format_names()));
  return **found;
}

const Format& format_of(const Input& input, const ReadOptions& options) {
  if (!options.format.empty()) return find_format(options.format);
  const Format& format =
      **std::ranges::find_if(kFormats, [&](const Format* one) { return one->recognises(input); });
  if (format.is_general || &format == &raw_format)
    refuse_if_unsupported(input, options.names_results());
  return format;
}

void scan_document(const Document& document, Findings& findings) {
  for (const Block& block : document.blocks) {
    const auto quantities = std::ranges::count_if(block.columns, [](const DataColumn& column) {
      return is_quantity(column.role) && !column.is_helper;
    });
    for (const DataColumn& column : block.columns) {
      const std::string name = block.name.empty() ? column.name
                                                  : (quantities == 1 && is_quantity(column.role)
                                                         ? block.name
                                                         : block.name + '.' + column.name);
      if (!column.is_helper && (is_quantity(column.role) || findings.options().names_results()))
        add_numbers(name, column.numbers, column.unit, findings);
    }
  }
  for (const std::string& part : document.unread) findings.add_unread(part);
}

void read_results(const Format& format, const Input& input, Findings& findings) {
  const ReadOptions& options = findings.options();
  const auto is_pattern = [&](const std::string& name) {
    return std::ranges::any_of(options.patterns,
                               [&](const auto& entry) { return entry.first == name; });
  };
  if (!options.patterns.empty() && std::ranges::all_of(options.results, is_pattern))
    return scan_patterns(input, findings);
  if (format.scan != nullptr) {
    format.scan(input, findings);
  } else if (format.array != nullptr) {
    add_numbers("value", format.array(input, options).values(), "", findings);
  } else {
    scan_document(format.document(input, options), findings);
  }
  // A pattern replaces whatever else had its name.
  for (const auto& [name, pattern] : options.patterns) *findings.slot(name) = {{name}};
  if (!options.patterns.empty()) scan_patterns(input, findings);
}

}  // namespace mrip
