#include "mrip/campaign/outputs_reader.h"

#include <algorithm>

#include "mrip/base/folder.h"
#include "mrip/base/number.h"
#include "mrip/campaign/setting_rules.h"

namespace mrip {
namespace {

constexpr std::size_t kMaxOutputs = 200;
constexpr std::uint64_t kMaxBins = 1'000'000;
constexpr std::uint64_t kMaxMergerInputs = 2000;

bool writes_under_its_name(const Output& output) {
  return !output.gives_results() && output.merge != "keep";
}

void check_binning(const Output& output, const Entry& table) {
  const Settings& options = output.options;
  if (!options.has("bins") && !options.has("range") && !options.has("column")) return;
  const Strings range = options.list("range");
  if (range.size() != 2 || !options.has("bins") ||
      parse_number(range[0])->value >= parse_number(range[1])->value) {
    table.refuse("to sort values into bins, give both bins = N and range = [low, high]");
  }
  table.at("bins").count(1, kMaxBins);
}

void check_options(const Output& output, const Entry& table) {
  const std::string extension = to_lower(Path(output.file).extension().string());
  if (is_among(output.merge, "sum mean") &&
      is_among(extension,
               ".npz .gz .zip .zraw .root .h5 .hdf5 .nc .nii .dcm .fits .mat .txt .csv")) {
    table.refuse(
        R"(a {} file is no raw array; merge it as "command", or text as "table" or "histogram")",
        extension);
  }
  const bool describes_itself = is_among(extension, ".npy .mhd .mha .hdr .h33 .hv .hs");
  if (is_among(output.merge, "sum mean") && !describes_itself && !output.options.has("type")) {
    table.refuse(
        R"(a raw array needs a type, such as type = "float32"; for text, merge as "table" or "histogram")");
  }
  if (output.merge == "histogram") check_binning(output, table);
  if (output.merge != "command") return;
  const Strings command = output.options.list("command");
  const auto mentions_output = [](const std::string& word) {
    return word.find("{output}") != std::string::npos;
  };
  if (std::ranges::count(command, "{inputs}") != 1 ||
      std::ranges::none_of(command, mentions_output)) {
    table.refuse(R"(give the merger as in command = ["hadd", "{{output}}", "{{inputs}}"])");
  }
  if (output.options.has("batch")) table.at("batch").count(2, kMaxMergerInputs);
}

Output read_output(const Entry& table) {
  Output output{table.find("file") ? table.at("file").text() : std::string(kStdout), "stats", {}};
  while (output.file.starts_with("./")) output.file.erase(0, 2);
  if (!stays_inside(output.file))
    table.at("file").refuse("an output must be a file inside the replication's working folder");
  if (const auto merge = table.find("merge")) {
    output.merge = merge->text();
    if (std::ranges::count(merger_names(), output.merge) == 0) {
      merge->refuse("unknown way to merge {}; {}", quote(output.merge),
                    suggest(output.merge, merger_names()));
    }
  }
  if (output.merge == "sum" && table.find("weight")) {
    table.at("weight").refuse(
        R"(totals add up as they are; for values per event, use merge = "mean" with the weight)");
  }
  if (writes_under_its_name(output) &&
      is_among(output.file,
               "summary.json summary.csv replications.csv provenance.json report.html")) {
    table.at("file").refuse(
        "mrip writes a merged file of this name itself; have the simulator use another");
  }
  output.options = read_settings(table, output.merge, {"file", "merge"});
  check_options(output, table);
  return output;
}

}  // namespace

std::vector<Output> read_outputs(const std::optional<Entry>& tables) {
  if (!tables) return {{std::string(kStdout), "stats", {}}};
  std::vector<Output> outputs;
  for (const Entry& table : tables->items()) {
    const Output output = read_output(table);
    for (const Output& earlier : outputs) {
      const bool clash = earlier.merge == output.merge ||
                         (writes_under_its_name(earlier) && writes_under_its_name(output));
      if (earlier.file == output.file && clash)
        table.refuse("{} would be merged into the same place twice", quote(output.file));
    }
    if (outputs.size() == kMaxOutputs) table.refuse("the limit is {} outputs", kMaxOutputs);
    outputs.push_back(output);
  }
  const bool has_stats = std::ranges::count(outputs, "stats", &Output::merge) > 0;
  if (!has_stats && std::ranges::any_of(outputs, [](const Output& output) {
        return output.options.has("weight");
      })) {
    tables->refuse("a weight is a result, so an output must be merged as stats too");
  }
  return outputs;
}

}  // namespace mrip
