// sum and mean: binary arrays, element by element, with their standard errors beside them.
#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <future>
#include <utility>

#include "mrip/collect/exposure.h"
#include "mrip/collect/mergers/merger.h"

namespace mrip {
namespace {

/// Few enough to stay in the first-level cache between decoding and adding.
constexpr std::size_t kBlock = 1024;
constexpr std::size_t kLargestPreviewSide = 200;

bool holds_only_totals(const Document& document) {
  return std::ranges::all_of(document.blocks.at(0).columns, [](const DataColumn& column) {
    return column.role == Role::kTotal || column.role == Role::kKey;
  });
}

class ArrayMerger final : public Merger {
 public:
  ArrayMerger(const Output& output, const MergedFiles& files, const Format& format)
      : output_(output), files_(files), format_(format) {}

  void add(const MergeInput& input) override {
    const ArrayFile file = format_.array(input_of(input.stored, output_), output_.reading);
    const ElementType type = file.layout.type;
    if (output_.reading.type && output_.reading.type != ElementType{type.kind, type.size})
      throw InputError("it holds {}, but the campaign says {}", type, *output_.reading.type);
    if (!first_) {
      first_ = file;
      first_->data.reset();
      first_replication_ = input.replication;
      sums_.emplace(file.layout.elements(),
                    Accumulator::Options{measure_of(output_), type.size == 8});
      if (output_.adds_up() && type.is_integer()) exact_sums_.resize(sums_->size());
    } else if (file.layout != first_->layout) {
      throw InputError("it is {}, but that of replication {} is {}", file.layout,
                       first_replication_, first_->layout);
    }
    if (file.is_scaled()) exact_sums_ = {};
    sums_->begin(input.is_weighted ? exposures_.next(input.exposure) : 1);
    std::atomic<bool> all_finite = true;
    file.data->scatter(file.offset, [&](std::uint64_t position, std::string_view piece) {
      if (!add_elements(file, position / type.size, piece)) all_finite = false;
    });
    if (!all_finite) throw InputError("it holds a NaN or an infinity");
  }

  Merged finish() override {
    const ElementType given = first_->layout.type;
    ElementType type = exact_sums_.empty() ? real_type_for(given) : given;
    if (output_.output_type)
      type =
          ElementType::of(output_.output_type->kind, output_.output_type->size, given.big_endian);
    if (type.is_integer() && exact_sums_.empty())
      throw Error("{} holds {}{}, so its output_type cannot be an integer", output_.file,
                  given.is_integer() ? "scaled " : "", given);

    const std::string name = output_.merged_name();
    const auto values_of = [this](std::size_t first, std::span<double> block) {
      for (std::size_t i = 0; i < block.size(); ++i) block[i] = sums_->value(first + i);
    };
    const auto errors_of = [this](std::size_t first, std::span<double> block) {
      sums_->errors(first, block);
    };
    auto errors = std::async(std::launch::async, [&] {
      first_->write(name_with(name, "stderr"), real_type_for(given), errors_of, files_.maker());
    });
    const auto exactly = [&](const ByteSink& sink) { write_exact_sums(type, sink); };
    first_->write(name, type, values_of, files_.maker(),
                  exact_sums_.empty() ? std::function<void(const ByteSink&)>() : exactly);
    Merged merged{preview()};
    errors.get();
    return merged;
  }

  Accumulator* image() override { return &sums_.value(); }

 private:
  /// Returns false if one is not finite.
  bool add_elements(const ArrayFile& file, std::size_t first, std::string_view bytes) {
    const ElementType type = file.layout.type;
    std::array<double, kBlock> buffer;
    while (!bytes.empty()) {
      const std::string_view block = bytes.substr(0, kBlock * type.size);
      const std::span values(buffer.data(), block.size() / type.size);
      file.decode(first, block, values);
      if (!sums_->add(first, values)) return false;
      if (!exact_sums_.empty()) type.add_exactly(block, std::span(exact_sums_).subspan(first));
      first += values.size();
      bytes.remove_prefix(block.size());
    }
    return true;
  }

  void write_exact_sums(ElementType type, const ByteSink& sink) const {
    constexpr std::size_t kPiece = 1U << 14U;
    std::string bytes;
    for (std::size_t first = 0; first < exact_sums_.size(); first += kPiece) {
      const auto sums =
          std::span(exact_sums_).subspan(first, std::min(kPiece, exact_sums_.size() - first));
      if (const std::size_t fitting = type.encode(sums, bytes); fitting < sums.size())
        refuse_overflow(output_.file, type, first + fitting, sums_->value(first + fitting));
      sink(bytes);
    }
  }

  /// The slice with the largest total, or else the whole as a curve.
  Preview preview() const {
    std::vector<std::uint64_t> shape = first_->layout.shape;
    std::erase(shape, 1);
    const bool is_picture = shape.size() >= 2;
    const std::size_t width = is_picture ? shape.back() : sums_->size();
    const std::size_t height = is_picture ? shape.end()[-2] : 1;
    std::vector<double> totals(sums_->size() / (width * height));
    for (std::size_t plane = 0; plane < totals.size() && totals.size() > 1; ++plane) {
      for (std::size_t i = plane * width * height; i < (plane + 1) * width * height; ++i)
        totals[plane] += std::abs(sums_->value(i));
    }
    const auto slice = static_cast<std::size_t>(std::ranges::max_element(totals) - totals.begin());

    const std::size_t step =
        (std::max(width, height) + kLargestPreviewSide - 1) / kLargestPreviewSide;
    Preview preview{.caption = formatted("{} of {}", output_.kind().name,
                                         counted(sums_->count(), "replication")),
                    .width = is_picture ? (width + step - 1) / step : 0,
                    .position_name = "element"};
    if (totals.size() > 1) preview.caption += formatted(", slice {}", slice);
    if (step > 1) preview.caption += formatted(", one element in {}", step);
    for (std::size_t row = 0; row < height; row += step) {
      for (std::size_t column = 0; column < width; column += step) {
        const std::size_t i = (slice * height + row) * width + column;
        preview.values.push_back(sums_->value(i));
        preview.errors.push_back(sums_->error(i));
        if (!is_picture) preview.positions.push_back(static_cast<double>(i));
      }
    }
    return preview;
  }

  const Output& output_;
  const MergedFiles& files_;
  const Format& format_;
  FileExposures exposures_;
  std::optional<ArrayFile> first_;
  std::uint64_t first_replication_ = 0;
  std::optional<Accumulator> sums_;
  std::vector<WideInteger> exact_sums_;
};

}  // namespace

std::unique_ptr<Merger> make_array_merger(const Output& output, const MergedFiles& files) {
  return merger_by_format(
      output, [&](const Format& found, const Input& input) -> std::unique_ptr<Merger> {
        if (gate_text_format.recognises(input))
          return make_document_merger(output, files, gate_text_format);
        // TOPAS's .bin can be a raw array too, where all of its reports add.
        if (found.array == nullptr && found.document != nullptr &&
            !(output.reading.type && input.extension() == ".bin" &&
              holds_only_totals(found.document(input, output.reading))))
          return make_document_merger(output, files, found);
        if (found.array == nullptr && found.document == nullptr && !found.is_general)
          throw InputError(R"(it is {}, and no array; merge it as "table" or "histogram")",
                           found.title);
        return std::make_unique<ArrayMerger>(output, files,
                                             found.array != nullptr ? found : raw_format);
      });
}

}  // namespace mrip
