// Any HDF5 file: its datasets of numbers, by their paths. The merged file is the first run's, with
// the merged datasets, and without the other numbers that differ between runs.
#include <algorithm>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/format.h"
#include "mrip/formats/pooled/hdf5_file.h"

namespace mrip {
namespace {

/// With a list of results, a file's other datasets need not even be read.
bool may_give_result(const std::string& path, const ReadOptions& options) {
  return options.results.empty() ||
         std::ranges::any_of(options.results,
                             [&](const std::string& name) { return name.starts_with(path); });
}

Document read_hdf5(const Input& input, const ReadOptions& options) {
  const auto image = std::make_shared<const std::string>(input.bytes());
  const Hdf5File file(*image);
  Document document;
  std::vector<Hdf5File::Dataset> datasets;
  std::uint64_t size = 0;
  for (const Hdf5File::Dataset& dataset : file.datasets()) {
    const std::string path = repair_utf8(dataset.path);
    if (!may_give_result(path, options)) continue;
    if (!dataset.is_numeric) {
      if (options.datasets.empty() && file.text(dataset).empty())
        document.unread.push_back(
            formatted("the dataset {}, which is not of plain numbers", quote(path)));
      continue;
    }
    const ArrayLayout layout{{}, dataset.shape};
    if ((size += 8 * layout.elements()) > kMaxUnpackedSize)
      throw InputError("it unpacks to more than {}, the limit", format_size(kMaxUnpackedSize));
    const Role role = role_of_dataset(path, options);
    if (role != Role::kExtra) document.meaning.push_back(formatted("{} is {}", path, layout));
    document.blocks.emplace_back().add(path, role).numbers = file.numbers(dataset);
    datasets.push_back(dataset);
  }
  require_datasets(document, options);
  const auto writer = [=](std::vector<double> DataColumn::*numbers) {
    return [=](const Document& pooled, const std::string& name, const FileMaker& make) {
      const Hdf5File copy(*image);
      for (std::size_t i = 0; i < datasets.size(); ++i) {
        const DataColumn& column = pooled.blocks[i].columns[0];
        if (column.is_dropped) copy.remove(datasets[i].path);
        if (is_quantity(column.role)) copy.replace(datasets[i], column.*numbers);
      }
      make_text_file(make, name, copy.bytes());
    };
  };
  document.write = writer(&DataColumn::numbers);
  document.write_errors = writer(&DataColumn::errors);
  return document;
}

}  // namespace

const Format hdf5_format{
    .name = "hdf5", .title = "an HDF5 file", .recognises = is_hdf5, .document = read_hdf5};

}  // namespace mrip
