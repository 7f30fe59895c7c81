// TOPAS's scorers, as .csv or as .bin with its .binheader. A comment names the reports, such as
// "Dose ( Gy ) : Sum   Mean". With bins of energy or time, a row has all reports for each bin.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "mrip/base/numbers/bytes.h"
#include "mrip/formats/companions.h"
#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

constexpr std::array<std::pair<std::string_view, Role>, 10> kReports{
    {{"Sum", Role::kTotal},
     {"Mean", Role::kMean},
     {"Histories", Role::kTotal},
     {"Histories_with_Scorer_Active", Role::kTotal},
     {"Count_in_Bin", Role::kTotal},
     {"Second_Moment", Role::kSecondMoment},
     {"Variance", Role::kVariance},
     {"Standard_Deviation", Role::kDeviation},
     {"Min", Role::kMinimum},
     {"Max", Role::kMaximum}}};

/// The reports that a comment names; none if it is another comment.
std::vector<Heading> reports_in(std::string_view line) {
  const std::size_t colon = line.rfind(" : ");
  if (!line.starts_with('#') || colon == std::string_view::npos) return {};
  const std::size_t open = line.find("( ");
  const std::string unit(
      open < colon ? trim(line.substr(open + 1, line.rfind(')', colon) - open - 1)) : "");
  std::vector<Heading> reports;
  for (const std::string_view word : split_words(line.substr(colon + 3))) {
    const auto* const known =
        std::ranges::find(kReports, word, [](const auto& entry) { return entry.first; });
    if (known == kReports.end()) return {};
    const bool has_unit = !is_among(word, {"Histories", "Histories_with_Scorer_Active",
                                           "Count_in_Bin", "Second_Moment", "Variance"});
    reports.push_back({std::string(word), known->second, has_unit ? unit : ""});
  }
  return reports;
}

struct TopasHeader {
  explicit TopasHeader(std::string_view& text) {
    while (text.starts_with('#')) {
      const std::string_view line = take_line(text);
      const auto words = split_words(line);
      lines.emplace_back(line);
      const bool is_axis = words.size() > 4 && words[2] == "in" && words[4].starts_with("bin");
      if (is_axis)
        voxels = ArrayLayout{{}, {voxels, parse_unsigned(words[3]).value_or(0)}}.elements();
      if (line.starts_with("# Binned by"))
        groups = bins_in(words) + (line.find("incident track") != std::string_view::npos ? 3 : 2);
      if (line.starts_with("# Showing only rows") ||
          line.find("Volume Histogram") != std::string_view::npos)
        throw InputError(
            R"(it is a sparse TOPAS file or a volume histogram, which has lost what a sum needs; have TOPAS write all voxels, or merge it by "command")");
      const bool names_reports = !reports_in(line).empty();
      if (names_reports) reports = reports_in(line);
      if (is_axis || names_reports || line.starts_with("# Binned by") ||
          line.starts_with("# Filtered by") || line.starts_with("# Scored "))
        meaning.emplace_back(trim(line.substr(1)));
    }
    if (reports.empty())
      throw InputError("no comment names its reports, as 'Dose ( Gy ) : Sum' does");
  }

  static std::uint64_t bins_in(const std::vector<std::string_view>& words) {
    const auto bins = std::ranges::find_if(words, [](std::string_view word) {
      return is_among(word, {"bin", "bins"});
    });
    return bins == words.end()
               ? 0
               : std::min(parse_unsigned(*std::prev(bins)).value_or(0), kMaxArrayElements);
  }

  Strings lines;
  Strings meaning;
  std::vector<Heading> reports;
  std::uint64_t voxels = 1;
  /// In each voxel: the bins of energy or time, with underflow and overflow.
  std::uint64_t groups = 1;
};

DataColumn* topas_column(Block& block, std::string_view start) {
  const auto found = std::ranges::find_if(
      block.columns, [&](const DataColumn& column) { return column.name.starts_with(start); });
  return found == block.columns.end() ? nullptr : &*found;
}

void add_reports(const TopasHeader& header, Block& block) {
  for (const Heading& report : header.reports) block.columns.push_back({report});
}

void read_topas_rows(std::string_view text, const TopasHeader& header, Block& block) {
  const std::size_t width = header.reports.size();
  for (std::size_t line = header.lines.size() + 1; !text.empty(); ++line) {
    const std::string_view row = trim(take_line(text));
    if (row.empty()) continue;
    const auto cells = split(row.substr(0, row.size() - (row.ends_with(',') ? 1 : 0)), ',');
    if (block.columns.empty()) {
      for (std::size_t i = width * header.groups; i < cells.size() && block.columns.size() < 3; ++i)
        block.add(std::string(1, "ijk"[block.columns.size()]), Role::kKey);
      add_reports(header, block);
    }
    if (header.groups > 1 && cells.size() != width * header.groups)
      throw InputError("line {} has {}, and not {}", line, counted(cells.size(), "cell"),
                       width * header.groups);
    for (std::size_t group = 0; group < header.groups; ++group)
      append_row(block, header.groups > 1 ? std::span(cells).subspan(group * width, width) : cells,
                 line);
  }
}

void read_topas_binary(std::string_view bytes, const TopasHeader& header, Block& block) {
  add_reports(header, block);
  if (bytes.size() % (8 * block.columns.size()) != 0) throw InputError("its data is cut short");
  for (std::size_t i = 0; i < bytes.size() / 8; ++i)
    block.columns[i % block.columns.size()].numbers.push_back(
        std::bit_cast<double>(ByteReader(bytes.substr(8 * i)).get<std::uint64_t>()));
}

double histories_in(Block& block) {
  for (DataColumn& column : block.columns)
    column.counts_events = column.name.starts_with("Histories");
  if (const DataColumn* histories = topas_column(block, "Histories"))
    return std::ranges::max(histories->numbers);
  const DataColumn* sum = topas_column(block, "Sum");
  const DataColumn* mean = topas_column(block, "Mean");
  if (sum == nullptr || mean == nullptr) return 0;
  const auto at =
      static_cast<std::size_t>(std::ranges::max_element(mean->numbers) - mean->numbers.begin());
  return mean->numbers[at] > 0 ? std::round(sum->numbers[at] / mean->numbers[at]) : 0;
}

/// A filter by a structure leaves -1 in the voxels outside it. An empty bin has no extremes.
void mark_placeholders(Block& block) {
  const auto is_scored = [](const DataColumn& column) {
    return column.role != Role::kKey && !column.name.starts_with("Histories");
  };
  const DataColumn* hits =
      topas_column(block, topas_column(block, "Count_in") != nullptr
                              ? "Count_in"
                              : (topas_column(block, "Sum") != nullptr ? "Sum" : "Mean"));
  std::vector<double> outside(block.rows());
  for (std::size_t row = 0; row < block.rows(); ++row) {
    const bool is_outside = std::ranges::all_of(block.columns, [&](const DataColumn& column) {
      return !is_scored(column) || column.numbers[row] == -1;
    });
    const bool is_empty = hits != nullptr && hits->numbers[row] == 0;
    // One Sum of -1 may be a charge, so it takes a report that cannot be negative, or two.
    const auto scored = std::ranges::count_if(block.columns, is_scored);
    outside[row] = is_outside && (scored > 1 || block.columns.back().unit == "Gy") ? 1 : 0;
    for (DataColumn& column : block.columns) {
      if (outside[row] == 1 && is_scored(column)) column.numbers[row] = 0;
      if (is_empty && column.numbers[row] == 0 && column.role == Role::kMinimum)
        column.numbers[row] = HUGE_VAL;
      if (is_empty && column.numbers[row] == 0 && column.role == Role::kMaximum)
        column.numbers[row] = -HUGE_VAL;
    }
  }
  DataColumn& key = block.add("outside the structure", Role::kKey);
  key.numbers = std::move(outside);
  key.is_helper = true;
}

Block with_placeholders(Block block) {
  const std::vector<double> outside = block.columns.back().numbers;
  block.columns.pop_back();
  for (DataColumn& column : block.columns) {
    for (std::size_t row = 0;
         row < outside.size() && column.role != Role::kKey && !column.name.starts_with("Histories");
         ++row) {
      if (std::isinf(column.numbers[row])) column.numbers[row] = 0;
      if (outside[row] == 1) column.numbers[row] = -1;
    }
  }
  return block;
}

void write_topas(const TopasHeader& header, bool is_binary, const Document& pooled,
                 const std::string& name, const FileMaker& make) {
  const Block block = with_placeholders(pooled.blocks[0]);
  const std::string data_name =
      without_gz(name).ends_with("header") ? topas_partner(without_gz(name)) : name;
  std::string head;
  for (const std::string& line : header.lines) {
    // Warnings count what happened in one run.
    const bool is_stale = line.starts_with("# Total ");
    if (!is_stale)
      head += line.starts_with("# Binary file:")
                  ? formatted("# Binary file: {}\n", Path(data_name).filename())
                  : line + '\n';
  }
  std::string data;
  for (std::size_t row = 0; row < block.rows(); ++row) {
    for (const DataColumn& column : block.columns) {
      if (is_binary) put(data, std::bit_cast<std::uint64_t>(column.numbers[row]));
      if (!is_binary)
        data += number_text(column.numbers[row]) +
                (&column == &block.columns.back() && (row + 1) % header.groups == 0 ? "\n" : ", ");
    }
  }
  if (!is_binary) return make_text_file(make, name, head + data);
  for (const auto& [file, bytes] :
       {std::pair(data_name, data), {topas_partner(without_gz(data_name)), head}}) {
    if (file == name || std::ranges::count(pooled.written_by_others, file) == 0)
      make_text_file(make, file, bytes);
  }
}

Document read_topas(const Input& input, const ReadOptions& /*options*/) {
  const bool is_binary = !topas_partner(input.name()).empty();
  const auto partner = is_binary ? input.neighbour(topas_partner(input.name())) : std::nullopt;
  if (is_binary && !partner) throw InputError("{} is missing", topas_partner(input.name()));
  const bool is_data = input.extension() == ".bin";
  const std::string whole = (is_data ? *partner : input).text();
  std::string_view text = whole;
  const TopasHeader header(text);
  Document document{.blocks = {Block()}, .meaning = header.meaning};
  Block& block = document.blocks[0];
  if (is_binary) read_topas_binary((is_data ? input : *partner).bytes(), header, block);
  if (!is_binary) read_topas_rows(text, header, block);
  if (block.rows() == 0 || (header.voxels > 1 && block.rows() != header.voxels * header.groups))
    throw InputError("it has {}, but its header says {}", counted(block.rows(), "bin"),
                     header.voxels * header.groups);

  document.events = histories_in(block);
  const DataColumn* centre =
      topas_column(block, topas_column(block, "Mean") != nullptr ? "Mean" : "Sum");
  for (DataColumn& column : block.columns) {
    if (column.role < Role::kDeviation || column.role > Role::kSecondMoment) continue;
    if (centre == nullptr)
      throw InputError("its {} cannot be pooled without Sum or Mean; have TOPAS report one",
                       column.name);
    column.of = static_cast<std::size_t>(centre - block.columns.data());
    document.needs_events = true;
  }
  mark_placeholders(block);
  document.write = std::bind_front(write_topas, header, is_binary);
  return document;
}

bool is_topas(const Input& input) {
  if (input.extension() == ".bin") return input.neighbour(topas_partner(input.name())).has_value();
  for (std::string_view text = input.text_head(); text.starts_with('#');) {
    const std::string_view line = take_line(text);
    if (line.starts_with("# TOPAS Version") || !reports_in(line).empty()) return true;
  }
  return false;
}

}  // namespace

const Format topas_format{
    .name = "topas", .title = "a TOPAS scorer", .recognises = is_topas, .document = read_topas};

}  // namespace mrip
