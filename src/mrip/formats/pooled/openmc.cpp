// An OpenMC statepoint. Each batch is one realisation, already divided by its particles, so the
// sums, the sums of squares and the counts of realisations add, if the batches are of one size.
#include <algorithm>

#include "mrip/formats/format.h"
#include "mrip/formats/pooled/hdf5_file.h"

namespace mrip {
namespace {

using Dataset = Hdf5File::Dataset;

bool is_tally(const Dataset& dataset) {
  return dataset.path == "global_tallies" ||
         (dataset.path.starts_with("tallies/") && dataset.path.ends_with("/results"));
}

/// The last index runs over the sums: of the values, of their squares, and perhaps of higher
/// powers. Only the global tallies have an idle place before these.
Block tally_block(const Dataset& dataset, const std::vector<double>& numbers) {
  const bool is_global = dataset.path == "global_tallies";
  const std::size_t width = dataset.shape.empty() ? 0 : dataset.shape.back();
  const std::size_t sum = is_global && width == 3 ? 1 : 0;
  if (width < 2 || width > 4)
    throw InputError("{} has no sums and sums of squares", quote(dataset.path));
  Block block{is_global ? dataset.path : dataset.path.substr(8, dataset.path.size() - 16)};
  for (std::size_t i = 0; i < width; ++i) {
    DataColumn& column = block.add(i == sum ? "sum" : formatted("sum{}", i + 1 - sum),
                                   i == sum + 1 ? Role::kSquares : Role::kTotal, sum);
    column.is_helper = i != sum && i != sum + 1;
    for (std::size_t at = i; at < numbers.size(); at += width)
      column.numbers.push_back(numbers[at]);
  }
  return block;
}

Block statepoint_block(const Dataset& dataset, const std::vector<double>& numbers) {
  const std::string& path = dataset.path;
  if (is_tally(dataset)) return tally_block(dataset, numbers);
  Block block{path};
  if (path == "k_combined" && numbers.size() == 2) {
    block.add("k", Role::kMean).numbers = {numbers[0]};
    block.add("error", Role::kError).numbers = {numbers[1]};
    return block;
  }
  const bool adds = path.ends_with("n_realizations") ||
                    is_among(path, {"k_col_abs", "k_col_tra", "k_abs_tra"}) ||
                    path.starts_with("runtime/");
  const bool must_match =
      path.starts_with("tallies/") || is_among(path, {"n_particles", "generations_per_batch"});
  DataColumn& column = block.add(
      path, adds ? Role::kTotal
                 : (must_match ? Role::kKey
                               : (is_among(path, {"n_batches", "current_batch", "n_inactive"})
                                      ? Role::kDerived
                                      : Role::kExtra)));
  column.numbers = numbers;
  column.is_helper = true;
  return block;
}

void write_statepoint(const std::string& image, const std::vector<Dataset>& datasets,
                      const Strings& of_one_run, const Document& pooled, const std::string& name,
                      const FileMaker& make) {
  const Hdf5File file(image);
  const auto inactive = std::ranges::find(pooled.blocks, "n_inactive", &Block::name);
  const double batches =
      pooled.events + (inactive == pooled.blocks.end() ? 0 : inactive->columns[0].numbers[0]);
  for (std::size_t i = 0; i < datasets.size(); ++i) {
    const Block& block = pooled.blocks[i];
    std::vector<double> numbers;
    for (std::size_t row = 0; row < block.rows(); ++row) {
      for (const DataColumn& column : block.columns)
        numbers.push_back(
            is_among(block.name, {"n_batches", "current_batch"}) ? batches : column.numbers[row]);
    }
    if (block.columns[0].is_dropped) file.remove(datasets[i].path);
    if (!block.columns[0].is_dropped && block.columns[0].role != Role::kKey &&
        block.columns[0].role != Role::kExtra)
      file.replace(datasets[i], numbers);
  }
  for (const std::string& path : of_one_run) file.remove(path);
  file.set_attribute("source_present", 0);
  make_text_file(make, name, file.bytes());
}

Document read_statepoint(const Input& input, const ReadOptions& /*options*/) {
  const auto image = std::make_shared<const std::string>(input.bytes());
  const Hdf5File file(*image);
  Document document{.squares_are_of_events = true};
  std::vector<Dataset> datasets;
  Strings of_one_run;
  for (const Dataset& dataset : file.datasets()) {
    if (is_among(dataset.path, {"source_bank", "k_generation", "entropy"})) {
      of_one_run.push_back(dataset.path);
    } else if (dataset.is_numeric) {
      document.blocks.push_back(statepoint_block(dataset, file.numbers(dataset)));
      if (dataset.path == "n_realizations")
        document.events = document.blocks.back().columns[0].numbers[0];
      datasets.push_back(dataset);
    } else if (dataset.path != "path") {
      document.meaning.push_back(
          formatted("{} is {}", dataset.path, quote(file.text(dataset))) +
          (file.text(dataset).size() > 80 ? Checksum::of(file.text(dataset)).string() : ""));
    }
  }
  if (!(document.events > 0)) throw InputError("it is no statepoint, or has no active batch");
  document.write = [=](const Document& pooled, const std::string& name, const FileMaker& make) {
    write_statepoint(*image, datasets, of_one_run, pooled, name, make);
  };
  return document;
}

/// The results are the tallies' means, as OpenMC reports them.
void scan_statepoint(const Input& input, Findings& findings) {
  Document document = read_statepoint(input, {});
  const double realisations = document.events;
  for (Block& block : document.blocks) {
    const auto own = std::ranges::find(
        document.blocks, formatted("tallies/{}/n_realizations", block.name), &Block::name);
    const double count = own == document.blocks.end() ? realisations : own->columns[0].numbers[0];
    for (DataColumn& column : block.columns) {
      column.is_helper = !is_among(column.name, {"sum", "k", "n_realizations"});
      for (double& number : column.numbers) number /= column.name == "sum" ? count : 1;
    }
  }
  scan_document(document, findings);
}

bool is_statepoint(const Input& input) {
  if (!is_hdf5(input)) return false;
  const auto has = [&](std::string_view word) {
    return input.head().find(word) != std::string::npos;
  };
  return Path(input.name()).filename().string().starts_with("statepoint") ||
         (has("statepoint") && has("openmc_version"));
}

}  // namespace

const Format openmc_format{.name = "openmc",
                           .title = "an OpenMC statepoint",
                           .recognises = is_statepoint,
                           .scan = scan_statepoint,
                           .document = read_statepoint};

}  // namespace mrip
