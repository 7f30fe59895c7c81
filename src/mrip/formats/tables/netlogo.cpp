// The table of NetLogo's BehaviorSpace: six lines about the experiment, a header, and a row for
// each measurement. The columns up to "[step]" are the run's settings, and rows of other settings
// are another table, since their mean would mean nothing.
#include <algorithm>
#include <map>

#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

void scan_netlogo(const Input& input, Findings& findings) {
  constexpr std::size_t kLinesBeforeHeader = 6;
  const std::string whole = input.text();
  std::string_view text = whole;
  for (std::size_t i = 0; i < kLinesBeforeHeader; ++i) take_line(text);
  const Strings names = take_cells(text, ',');
  const auto step = static_cast<std::size_t>(std::ranges::find(names, "[step]") - names.begin());
  if (step == names.size() || step == 0)
    throw InputError(
        R"(it is NetLogo's spreadsheet, which mrip does not read; have BehaviorSpace write a table, or merge it by "command")");

  std::vector<Heading> headings;
  for (std::size_t i = 0; i < names.size(); ++i)
    headings.push_back({names[i], i <= step ? Role::kKey : Role::kValue});
  // NetLogo's runs finish in any order.
  std::map<std::pair<std::uint64_t, std::size_t>, Strings> rows;
  for (std::size_t line = kLinesBeforeHeader + 2; !trim(text).empty(); ++line) {
    Strings cells = take_cells(text, ',');
    if (cells.size() != names.size())
      throw InputError("line {} has {}, but the table has {}", line, counted(cells.size(), "cell"),
                       counted(names.size(), "column"));
    for (std::size_t i = step + 1; i < cells.size(); ++i) {
      if (is_among(cells[i], {"true", "false"})) cells[i] = cells[i] == "true" ? "1" : "0";
      if (!plain_number(cells[i])) headings[i].role = Role::kText;
    }
    const std::uint64_t run = parse_unsigned(cells[0]).value_or(0);
    rows.emplace(std::pair(run, line), std::move(cells));
  }
  std::optional<Rows> table;
  std::span<const std::string> settings;
  for (const auto& [place, cells] : rows) {
    const auto own = std::span(cells).subspan(1, step - 1);
    if (!table || !std::ranges::equal(own, settings)) table.emplace(findings, headings);
    settings = own;
    findings.line = place.second;
    table->add(std::vector<std::string_view>(cells.begin(), cells.end()));
  }
}

}  // namespace

const Format netlogo_format{
    .name = "netlogo",
    .title = "a NetLogo table",
    .recognises =
        [](const Input& input) { return input.text_head().starts_with("\"BehaviorSpace results"); },
    .scan = scan_netlogo};

}  // namespace mrip
