// A McStas monitor: "# key: value" lines, and then rows of "x I I_err N", or in two dimensions the
// three matrices "# Data", "# Errors" and "# Events". Intensities are already divided by the rays,
// Ncount.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

struct MonitorHeader {
  Strings lines;
  /// Of a matrix: its three headings, and the cells in a row.
  Strings headings;
  std::size_t width = 0;

  /// The last one: with MPI, the first Ncount is of one rank.
  std::string value(std::string_view key) const {
    const std::string lead = formatted("# {}:", key);
    const auto found = std::find_if(lines.rbegin(), lines.rend(), [&](const std::string& line) {
      return line.starts_with(lead);
    });
    return found == lines.rend() ? "" : std::string(trim(found->substr(lead.size())));
  }
};

/// The centre of each bin along x, or along y.
std::vector<double> bin_centres(const MonitorHeader& header, const Block& block, bool is_y) {
  if (header.width == 0) return block.columns[0].numbers;
  const std::string text = header.value("xylimits");
  const auto limits = split_words(text);
  const auto limit = [&](std::size_t i) {
    return i < limits.size() ? plain_number(limits[i]).value_or(0) : 0;
  };
  const std::size_t first = is_y ? 2 : 0;
  const std::size_t bins = is_y ? block.rows() / header.width : header.width;
  std::vector<double> centres;
  for (std::size_t i = 0; i < block.rows(); ++i) {
    const std::size_t bin = is_y ? i / header.width : i % header.width;
    centres.push_back(limit(first) + (limit(first + 1) - limit(first)) *
                                         (static_cast<double>(bin) + 0.5) /
                                         static_cast<double>(bins));
  }
  return centres;
}

/// The lines that sum up the data, by their keys.
std::map<std::string, std::string> monitor_totals(const MonitorHeader& header, const Block& block) {
  const std::span<const DataColumn> columns = std::span(block.columns).last(3);
  const std::vector<double>& intensity = columns[0].numbers;
  const double total = std::accumulate(intensity.begin(), intensity.end(), 0.0);
  const double error = std::sqrt(std::inner_product(
      columns[1].numbers.begin(), columns[1].numbers.end(), columns[1].numbers.begin(), 0.0));
  std::map<std::string, std::string> totals{
      {"values",
       formatted("{:g} {:g} {:g}", total, error,
                 std::accumulate(columns[2].numbers.begin(), columns[2].numbers.end(), 0.0))}};
  if (block.columns.size() == 3 && header.width == 0) return totals;
  totals["signal"] =
      formatted("Min={:g}; Max={:g}; Mean={:g};", std::ranges::min(intensity),
                std::ranges::max(intensity), total / static_cast<double>(intensity.size()));
  for (const char axis : std::string_view(header.width == 0 ? "X" : "XY")) {
    const std::vector<double> centres = bin_centres(header, block, axis == 'Y');
    const double mean =
        total == 0
            ? 0
            : std::inner_product(centres.begin(), centres.end(), intensity.begin(), 0.0) / total;
    double variance = 0;
    for (std::size_t i = 0; i < centres.size() && total != 0; ++i)
      variance += intensity[i] * (centres[i] - mean) * (centres[i] - mean) / total;
    totals["statistics"] += formatted("{0}{1}0={2:g}; d{1}={3:g};", axis == 'Y' ? " " : "", axis,
                                      mean, std::sqrt(std::max(variance, 0.0)));
  }
  return totals;
}

void write_monitor(const MonitorHeader& header, const Document& pooled, const std::string& name,
                   const FileMaker& make) {
  const Block& block = pooled.blocks[0];
  std::map<std::string, std::string> totals = monitor_totals(header, block);
  if (pooled.events > 0) totals["Ncount"] = number_text(pooled.events);
  std::string text;
  for (const std::string& line : header.lines) {
    const std::string key = line.substr(std::min<std::size_t>(2, line.size()), line.find(':') - 2);
    if (!is_among(key, {"Seed", "Nodes"}))
      text += totals.contains(key) ? formatted("# {}: {}\n", key, totals[key]) : line + '\n';
  }
  for (std::size_t i = 0; i < header.headings.size(); ++i) {
    text += header.headings[i] + '\n';
    for (std::size_t cell = 0; cell < block.rows(); ++cell)
      text += number_text(block.columns[i].numbers[cell]) +
              ((cell + 1) % header.width == 0 ? " \n" : " ");
  }
  make_text_file(make, name, header.width == 0 ? text + rows_text(block, " ", " \n") : text);
}

void add_monitor_columns(const MonitorHeader& header, Block& block) {
  const std::string variables = header.value("variables");
  const auto names = split_words(variables);
  if (names.size() != 3 && names.size() != 4)
    throw InputError(
        R"(it is a McStas list of events, or has no "# variables: x I I_err N"; merge it by "command")");
  if (names.size() == 4) block.add(std::string(names[0]), Role::kKey);
  const std::size_t intensity = block.columns.size();
  block.add(std::string(names[intensity]), Role::kMean);
  block.add(std::string(names[intensity + 1]), Role::kError, intensity);
  block.add(std::string(names[intensity + 2]), Role::kTotal);
}

/// Those of a monitor of two dimensions: its Data, Errors and Events.
void take_matrices(MonitorHeader& header, std::vector<Block> matrices, Block& block) {
  const bool are_alike = matrices.size() == 3 && matrices[0].rows() == matrices[1].rows() &&
                         matrices[0].rows() == matrices[2].rows();
  if (!are_alike || !block.columns.empty())
    throw InputError(
        R"(it is a McStas list of events, or lacks some of its Data, Errors and Events; merge it by "command")");
  add_monitor_columns(header, block);
  block.columns.erase(block.columns.begin(), block.columns.end() - 3);
  block.columns[1].of = 0;
  for (std::size_t i = 0; i < 3; ++i)
    block.columns[i].numbers = std::move(matrices[i].columns[0].numbers);
}

Document read_monitor(const Input& input, const ReadOptions& /*options*/) {
  MonitorHeader header;
  Block block;
  std::vector<Block> matrices;
  std::vector<std::string_view> words;
  std::size_t number = 0;
  const std::string text = input.text();
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_line(rest);
    ++number;
    split_into(line, words);
    if (words.size() > 2 && words[0] == "#" && is_among(words[1], {"Data", "Errors", "Events"}) &&
        words[2].starts_with('[')) {
      header.headings.emplace_back(line);
      matrices.emplace_back().add("", Role::kValue);
    } else if (line.starts_with('#')) {
      header.lines.emplace_back(line);
    } else if (!words.empty() && !matrices.empty()) {
      if (header.width != 0 && words.size() != header.width)
        throw InputError("line {} has {}, and not {}", number, counted(words.size(), "cell"),
                         header.width);
      header.width = words.size();
      for (const std::string_view& word : words) append_row(matrices.back(), {&word, 1}, number);
    } else if (!words.empty()) {
      if (block.columns.empty()) add_monitor_columns(header, block);
      append_row(block, words, number);
    }
  }
  if (!matrices.empty()) take_matrices(header, std::move(matrices), block);
  const std::string type = header.value("type");
  const std::size_t open = type.find('(');
  const std::uint64_t bins =
      open == std::string::npos
          ? block.rows()
          : ArrayLayout{{}, parse_sizes(replace_all(type.substr(open + 1), ")", ""))}.elements();
  if (block.rows() == 0 || bins != block.rows())
    throw InputError("it has {}, but its type is {}", counted(block.rows(), "bin"), quote(type));
  if (!header.value("ratio").empty())
    throw InputError("McStas saved it before the run was over (ratio: {})", header.value("ratio"));

  Document document{.blocks = {block},
                    .events = plain_number(header.value("Ncount")).value_or(0),
                    .errors_are_of_hits = true};
  for (const std::string& line : header.lines) {
    const std::string_view key = trim(std::string_view(line).substr(1, line.find(':') - 1));
    if (is_among(key,
                 {"Param", "type", "component", "position", "xlimits", "xylimits", "variables"}))
      document.meaning.emplace_back(trim(line.substr(1)));
  }
  document.write = std::bind_front(write_monitor, header);
  return document;
}

bool is_monitor(const Input& input) {
  const std::string_view head = input.text_head();
  if (!head.starts_with("# ")) return false;
  return head.starts_with("# Format: McCode") || head.starts_with("# Format: McStas") ||
         (head.find("# Ncount:") != std::string_view::npos &&
          head.find("# variables:") != std::string_view::npos);
}

}  // namespace

const Format mcstas_format{.name = "mcstas",
                           .title = "a McStas monitor",
                           .recognises = is_monitor,
                           .document = read_monitor};

}  // namespace mrip
