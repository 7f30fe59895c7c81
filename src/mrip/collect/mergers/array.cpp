// sum and mean: binary arrays, element by element, with their standard errors beside them.
#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <future>
#include <utility>

#include "mrip/collect/mergers/array_file.h"
#include "mrip/collect/mergers/parallel_read.h"
#include "mrip/stats/element_sums.h"

namespace mrip {
namespace {

/// Few enough to stay in the first-level cache between decoding and adding.
constexpr std::size_t kBlock = 1024;
constexpr std::size_t kLargestPreviewSide = 200;

class ArrayMerger final : public Merger {
 public:
  ArrayMerger(const Output& output, Path folder)
      : output_(output), folder_(std::move(folder)), is_sum_(output.merge == "sum") {}

  void add(const MergeInput& input) override {
    const ArrayFile file = ArrayFile::describe(output_, input);
    const ElementType type = file.layout.type;
    if (!first_) {
      first_ = file;
      first_replication_ = input.replication;
      sums_.emplace(file.layout.elements(), type.size == 8);
      if (is_sum_ && type.is_integer()) exact_sums_.resize(sums_->size());
    } else if (file.layout != first_->layout) {
      throw InputError("it is {}, but that of replication {} is {}", file.layout,
                       first_replication_, first_->layout);
    }
    sums_->begin(input.weight);
    std::atomic<bool> all_finite = true;
    read_in_parallel(input.reader, file.data, file.offset,
                     [&](std::uint64_t position, std::string_view piece) {
                       if (!add_elements(position / type.size, piece)) all_finite = false;
                     });
    if (!all_finite) throw InputError("it holds a NaN or an infinity");
  }

  std::optional<Preview> finish() override {
    const ElementType given = first_->layout.type;
    const ElementType real = given.is_integer() ? ElementType{'f', 8, given.big_endian} : given;
    ElementType type = is_sum_ ? given : real;
    if (output_.options.has("output_type")) {
      const ElementType wanted = ElementType::parse(output_.options.text("output_type"));
      type = ElementType::of(wanted.kind, wanted.size, given.big_endian);
    }
    if (type.is_integer() && exact_sums_.empty())
      throw Error("{} holds {}, so its output_type cannot be an integer", output_.file, given);

    const Path path = merged_path(folder_, output_);
    auto errors = std::async(std::launch::async, [&] {
      write(path.parent_path() / formatted("{}.stderr{}", path.stem(), path.extension()), real,
            [&](std::size_t i, std::string& bytes) { return real.encode(error(i), bytes); });
    });
    write(path, type, [&](std::size_t i, std::string& bytes) {
      return exact_sums_.empty() ? type.encode(value(i), bytes)
                                 : type.encode(exact_sums_[i], bytes);
    });
    errors.get();
    return preview();
  }

 private:
  /// Returns false if one is not finite.
  bool add_elements(std::size_t first, std::string_view bytes) {
    const ElementType type = first_->layout.type;
    std::array<double, kBlock> buffer;
    while (!bytes.empty()) {
      const std::string_view block = bytes.substr(0, kBlock * type.size);
      const std::span values(buffer.data(), block.size() / type.size);
      type.decode(block, values);
      if (!sums_->add(first, values)) return false;
      if (!exact_sums_.empty()) type.add_exactly(block, std::span(exact_sums_).subspan(first));
      first += values.size();
      bytes.remove_prefix(block.size());
    }
    return true;
  }

  double value(std::size_t i) const { return is_sum_ ? sums_->sum(i) : sums_->mean(i); }
  double error(std::size_t i) const {
    return is_sum_ ? sums_->error_of_sum(i) : sums_->error_of_mean(i);
  }

  template <class Encode>
  void write(const Path& path, ElementType type, const Encode& encode) const {
    File file = first_->create_like(path, type);
    std::string bytes;
    for (std::size_t i = 0; i < sums_->size(); ++i) {
      if (!encode(i, bytes)) {
        throw Error(
            "the {} of {} overflows {} at element {} ({:g}); set a wider output_type, such as "
            "\"{}\", in [[outputs]] and run again",
            output_.merge, output_.file, type, i, value(i),
            type.is_integer() && type.size < 8 ? "int64" : "float64");
      }
      if (bytes.size() >= 1U << 16U) file.write(std::exchange(bytes, {}));
    }
    file.write(bytes);
    file.close();
  }

  /// The slice with the largest total, or else the whole as a curve.
  Preview preview() const {
    std::vector<std::uint64_t> shape = first_->layout.shape;
    std::erase(shape, 1);
    const bool is_picture = shape.size() >= 2;
    const std::size_t width = is_picture ? shape.back() : sums_->size();
    const std::size_t height = is_picture ? shape.end()[-2] : 1;
    std::vector<double> totals(sums_->size() / (width * height));
    for (std::size_t i = 0; i < sums_->size(); ++i)
      totals[i / (width * height)] += std::abs(sums_->sum(i));
    const auto slice = static_cast<std::size_t>(std::ranges::max_element(totals) - totals.begin());

    const std::size_t step =
        (std::max(width, height) + kLargestPreviewSide - 1) / kLargestPreviewSide;
    Preview preview{
        .caption = formatted("{} of {}", output_.merge, counted(sums_->count(), "replication")),
        .width = is_picture ? (width + step - 1) / step : 0,
        .position_name = "element"};
    if (totals.size() > 1) preview.caption += formatted(", slice {}", slice);
    if (step > 1) preview.caption += formatted(", one element in {}", step);
    for (std::size_t row = 0; row < height; row += step) {
      for (std::size_t column = 0; column < width; column += step) {
        const std::size_t i = (slice * height + row) * width + column;
        preview.values.push_back(value(i));
        preview.errors.push_back(error(i));
        if (!is_picture) preview.positions.push_back(static_cast<double>(i));
      }
    }
    return preview;
  }

  const Output& output_;
  Path folder_;
  bool is_sum_;
  std::optional<ArrayFile> first_;
  std::uint64_t first_replication_ = 0;
  std::optional<ElementSums> sums_;
  std::vector<WideInteger> exact_sums_;
};

}  // namespace

std::unique_ptr<Merger> make_array_merger(const Output& output, const Path& folder) {
  return std::make_unique<ArrayMerger>(output, folder);
}

}  // namespace mrip
