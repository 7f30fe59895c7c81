// The file of GATE 9's SimulationStatisticActor: "# Name = value" lines. GATE 10 writes JSON.
#include "mrip/formats/format.h"

namespace mrip {
namespace {

void scan_gate_statistics(const Input& input, Findings& findings) {
  const std::string text = input.text();
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    ++findings.line;
    if (line.empty() || line == "# Track types:") continue;
    const std::size_t sign = line.find('=');
    if (!line.starts_with('#') || sign == std::string_view::npos)
      throw InputError("line {} is not '# Name = value'", findings.line);
    const std::string_view name = trim(line.substr(1, sign - 1));
    const std::string_view value = trim(line.substr(sign + 1));
    if (!name.ends_with("Date"))
      findings.add(findings.slot(name), parse_number(value, Decimal::kPoint)
                                            .value_or(Number{Number::Kind::kNotFinite, 0, value}));
  }
}

}  // namespace

const Format gate_statistics_format{
    .name = "gate-statistics",
    .title = "GATE's statistics",
    .recognises =
        [](const Input& input) { return input.text_head().starts_with("# NumberOfRun "); },
    .scan = scan_gate_statistics};

}  // namespace mrip
