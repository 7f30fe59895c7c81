#include "mrip/campaign/outputs_reader.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/campaign/setting_rules.h"
#include "mrip/formats/companions.h"
#include "mrip/formats/input.h"

namespace mrip {
namespace {

constexpr std::size_t kMaxOutputs = 200;
constexpr std::uint64_t kMaxBins = 1'000'000;
constexpr std::uint64_t kMaxMergerInputs = 2000;

bool writes_under_its_name(const Output& output) {
  return !output.gives_results() && output.merge != Merge::kKeep;
}

void check_convert(const Output& output, const Entry& table) {
  const auto mentions_input = [](const std::string& word) {
    return word.find("{input}") != std::string::npos;
  };
  if (std::ranges::none_of(output.convert, mentions_input))
    table.refuse(R"(give the program as in convert = ["Rscript", "post.R", "{{input}}"])");
  if ((output.merge == Merge::kSum || output.merge == Merge::kMean) &&
      output.reading.format.empty() && !output.reading.type)
    table.refuse(R"(say what convert prints, with format = "npy" or a type such as "float64")");
}

void check_array(const Output& output, const Entry& table) {
  const std::string extension = to_lower(Path(without_gz(output.file)).extension().string());
  if (is_among(extension, {".zip", ".zraw", ".nc", ".dcm", ".fits", ".mat", ".csv"}) ||
      (extension == ".txt" && !GateName::parse(output.file))) {
    table.refuse(
        R"(a {} file is no raw array; merge it as "command", or text as "table", "histogram" or "pool")",
        extension);
  }
  const bool describes_itself =
      is_among(extension, {".npy", ".npz", ".mhd", ".mha", ".hdr", ".h33", ".hv", ".hs", ".nii",
                           ".h5", ".hdf5", ".root", ".txt", ".3ddose", ".bin", ".binheader"});
  if (!describes_itself && !output.reading.type) {
    table.refuse(
        R"(a raw array needs a type, such as type = "float32"; for text, merge as "table" or "histogram")");
  }
}

/// The name says what GATE has put into an image. A `format` overrules it.
void check_gate_name(const Output& output, const Entry& table) {
  if (output.kind().gives != MergeKind::Gives::kFile || output.merge == Merge::kConcat) return;
  if (is_gate_quotient(output.file))
    table.refuse(
        "an image of LET is a quotient, and does not add; have GATE write its -numerator and "
        "-denominator, and sum those");
  const auto gate = GateName::parse(output.file);
  if (gate && gate->part == GateName::Part::kUncertainty && output.merge != Merge::kPool &&
      !output.values)
    table.refuse(
        R"(uncertainties can be neither added nor averaged; merge it as "pool", which works it out from the dose and its squares)");
}

void check_command(const Output& output, const Entry& table) {
  const auto mentions_output = [](const std::string& word) {
    return word.find("{output}") != std::string::npos;
  };
  if (std::ranges::count(output.command, "{inputs}") != 1 ||
      std::ranges::none_of(output.command, mentions_output)) {
    table.refuse(R"(give the merger as in command = ["hadd", "{{output}}", "{{inputs}}"])");
  }
  if (const auto batch = table.find("batch")) batch->count(2, kMaxMergerInputs);
}

Settings with_table(Settings settings, const MergeKind& kind, const std::string& table) {
  if (!table.empty() && kind.takes("table")) settings.values.try_emplace("table", Strings{table});
  return settings;
}

Output read_output(const Entry& table, const std::string& usual_table) {
  std::string file = table.find("file") ? table.at("file").text() : std::string(kStdout);
  while (file.starts_with("./")) file.erase(0, 2);
  if (!stays_inside(file))
    table.at("file").refuse("an output must be a file inside the replication's working folder");
  const MergeKind& kind =
      table.find("merge")
          ? *table.at("merge").choice([](auto name) { return &MergeKind::named(name); })
          : MergeKind::of(Merge::kStats);
  if (kind.merge == Merge::kSum && table.find("weight")) {
    table.at("weight").refuse(
        R"(totals add up as they are; for values per event, use merge = "mean" with the weight)");
  }
  const Settings settings = with_table(read_settings(table, kind), kind, usual_table);
  Output output = at_place(table.place(), [&] { return Output(file, kind.merge, settings); });
  if (writes_under_its_name(output) &&
      is_among(output.merged_name(), {"summary.json", "summary.csv", "replications.csv",
                                      "provenance.json", "report.html"})) {
    table.at("file").refuse(
        "mrip writes a merged file of this name itself; have the simulator use another");
  }
  if (table.find("convert") || table.find("convert_files")) check_convert(output, table);
  const bool goes_by_name = output.reading.format.empty() && output.convert.empty();
  if (goes_by_name) check_gate_name(output, table);
  if (goes_by_name && (kind.merge == Merge::kSum || kind.merge == Merge::kMean))
    check_array(output, table);
  if (output.binning) table.at("bins").count(1, kMaxBins);
  if (kind.merge == Merge::kCommand) check_command(output, table);
  return output;
}

}  // namespace

std::vector<Output> read_outputs(const std::optional<Entry>& tables, const std::string& table) {
  if (!tables)
    return {
        {std::string(kStdout), Merge::kStats, with_table({}, MergeKind::of(Merge::kStats), table)}};
  std::vector<Output> outputs;
  for (const Entry& entry : tables->items()) {
    const Output output = read_output(entry, table);
    for (const Output& earlier : outputs) {
      const bool both_write = writes_under_its_name(earlier) && writes_under_its_name(output);
      if (both_write ? earlier.merged_name() == output.merged_name()
                     : earlier.merge == output.merge && earlier.read_name() == output.read_name())
        entry.refuse("{} would be merged into the same place twice", quote(output.file));
    }
    if (outputs.size() == kMaxOutputs) entry.refuse("the limit is {} outputs", kMaxOutputs);
    outputs.push_back(output);
  }
  if (std::ranges::count(outputs, Merge::kStats, &Output::merge) == 0 &&
      std::ranges::any_of(outputs, [](const Output& output) { return !output.weight.empty(); })) {
    tables->refuse(
        "a weight is a result, and so are events that are given by name, so an output must be "
        "merged as stats too");
  }
  return outputs;
}

}  // namespace mrip
