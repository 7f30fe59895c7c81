#include "mrip/collect/image_errors.h"

#include <algorithm>
#include <cmath>

#include "mrip/collect/stored_input.h"
#include "mrip/formats/format.h"

namespace mrip {
namespace {

std::vector<double> voxels_in(const Input& input, const ReadOptions& options) {
  const Format& found = format_of(input, options);
  const Format& format = found.is_general ? raw_format : found;
  if (format.document == nullptr && format.array != nullptr)
    return format.array(input, options).values();
  for (Block& block :
       format.document != nullptr ? format.document(input, options).blocks : std::vector<Block>()) {
    const auto first = std::ranges::find_if(block.columns, [](const DataColumn& column) {
      return is_quantity(column.role) && !column.name.starts_with("Histories");
    });
    if (first != block.columns.end()) return std::move(first->numbers);
  }
  throw InputError("it is no image");
}

double mean_error_above(const ElementSums& sums, double fraction) {
  double maximum = 0;
  for (std::size_t i = 0; i < sums.size(); ++i) maximum = std::max(maximum, sums.mean(i));
  double total = 0;
  double voxels = 0;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    if (!(sums.mean(i) > fraction * maximum)) continue;
    total += sums.error_of_mean(i) / sums.mean(i);
    ++voxels;
  }
  return voxels == 0 ? HUGE_VAL : total / voxels;
}

}  // namespace

std::optional<double> ImageErrors::mean_relative_error(Point point, std::uint64_t count) {
  const auto [entry, is_new] = known_.try_emplace({point, count});
  if (!is_new) return entry->second;
  const Campaign& campaign = records_.bundle().campaign();
  const Output& output = *std::ranges::find_if(campaign.outputs, [&](const Output& one) {
    return one.file == campaign.stop.text("image") && one.kind().gives == MergeKind::Gives::kFile;
  });
  if (std::exchange(point_, point) != point || (sums_ && sums_->count() > count)) sums_.reset();
  try {
    for (std::uint64_t replication = sums_ ? sums_->count() : 0; replication < count;
         ++replication) {
      const RecordIndex::Loaded stored =
          records_.load(records_.bundle().layout().serial(point, {replication}));
      const std::vector<double> voxels = voxels_in(input_of(stored, output.file), output.reading);
      if (!sums_) sums_.emplace(voxels.size(), false);
      sums_->begin();
      if (voxels.size() != sums_->size() || !sums_->add(0, voxels))
        throw InputError("it does not fit the others");
    }
  } catch (const InputError&) {
    sums_.reset();
    return std::nullopt;  // the merge will say what is wrong
  }
  return entry->second = mean_error_above(*sums_, campaign.stop.real("above", 0.5));
}

}  // namespace mrip
