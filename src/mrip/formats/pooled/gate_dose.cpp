// The images of GATE's dose actor, told by their names: a sum D over events, the sum S of the
// events' squares, and the relative uncertainty that follows from these and the N events.
//
// Each image is written by the output that names it. One that no output names goes with D.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "mrip/formats/companions.h"
#include "mrip/formats/format.h"

namespace mrip {
namespace {

using Part = GateName::Part;

const Format* container_of(const Input& input) {
  for (const Format* format : {&metaimage_format, &nifti_format, &gate_text_format}) {
    if (format->recognises(input)) return format;
  }
  return nullptr;
}

ArrayFile read_gate_array(const Input& input, const ReadOptions& options) {
  const Format* container = container_of(input);
  if (container == nullptr || container->array == nullptr)
    throw InputError("it is no binary image");
  return container->array(input, options);
}

/// One image, as a document of one column.
Document read_gate_image(const Input& input) {
  if (container_of(input) == &gate_text_format) return gate_text_format.document(input, {});
  ArrayFile file = read_gate_array(input, {});
  Document document{.meaning = {file.layout.string()}};
  document.blocks.emplace_back().add("value", Role::kValue).numbers = file.values();
  file.data.reset();
  const auto writer = [=](std::vector<double> DataColumn::*numbers, ElementType type) {
    return [=](const Document& pooled, const std::string& name, const FileMaker& make) {
      file.write(name, type, values_in(pooled.blocks[0].columns[0].*numbers), make);
    };
  };
  document.write = writer(&DataColumn::numbers,
                          file.is_scaled() ? real_type_for(file.layout.type) : file.layout.type);
  document.write_errors = writer(&DataColumn::errors, real_type_for(file.layout.type));
  return document;
}

std::vector<double> gate_uncertainty(const Block& block, double events, double if_empty) {
  std::vector<double> uncertainty(block.rows(), 1);
  for (std::size_t i = 0; i < block.rows() && events > 1; ++i) {
    const double mean = block.columns[0].numbers[i] / events;
    const double square = block.columns[1].numbers[i] / events;
    uncertainty[i] = mean == 0 || square == 0
                         ? if_empty
                         : std::sqrt(std::max(0.0, square - mean * mean) / (events - 1)) / mean;
  }
  return uncertainty;
}

/// GATE can scale a dose to a maximum or a sum of 1, and leaves no other trace of that.
bool looks_normalised(const std::vector<double>& dose) {
  const bool are_counts =
      std::ranges::all_of(dose, [](double value) { return value == std::trunc(value); });
  return !are_counts && (std::ranges::max(dose) == 1 ||
                         std::abs(std::accumulate(dose.begin(), dose.end(), 0.0) - 1) < 1e-6);
}

class GateFamily {
 public:
  GateFamily(const Input& input, GateName name) : input_(input), name_(std::move(name)) {}

  Document read() {
    if (name_.part == Part::kSquared) return read_alone();
    const auto values = find(Part::kValue);
    const auto squares = find(Part::kSquared);
    const auto uncertainty = find(Part::kUncertainty);
    if (!values || (uncertainty && !squares))
      throw InputError(
          "GATE's uncertainty is worked out from {} and {}, which were not both kept; have GATE "
          "write them, and run again with another --out",
          name_.names_of(Part::kValue)[0], name_.names_of(Part::kSquared)[0]);
    Document image = read_gate_image(*values);
    Document document{.blocks = std::move(image.blocks),
                      .meaning = image.meaning,
                      .needs_events = uncertainty.has_value(),
                      .squares_are_of_events = true};
    Block& block = document.blocks[0];
    block.columns[0].role = Role::kTotal;
    if (block.rows() > 1 && looks_normalised(block.columns[0].numbers))
      document.doubt_on_all =
          "its maximum or its sum is 1, so GATE has normalised it, and normalised doses do not "
          "add; turn that off";
    if (squares) {
      Document other = read_gate_image(*squares);
      if (other.blocks[0].rows() != block.rows())
        throw InputError("{} has another size", squares->name());
      block.add("squared", Role::kSquares).numbers = std::move(other.blocks[0].columns[0].numbers);
    }

    add_writers(document, image, squares, uncertainty);
    return document;
  }

 private:
  std::optional<Input> find(Part part) const {
    if (part == name_.part) return input_;
    for (const std::string& name : name_.names_of(part)) {
      if (auto other = input_.neighbour(name)) return other;
    }
    return std::nullopt;
  }

  Document read_alone() const {
    Document document = read_gate_image(input_);
    document.blocks[0].columns[0].role = Role::kTotal;
    return document;
  }

  /// "-Squared", or "_uncertainty"; empty if there is no such image.
  std::string suffix_of(const std::optional<Input>& other) const {
    return other
               ? other->name().substr(name_.stem.size(), other->name().size() - name_.stem.size() -
                                                             name_.extension.size())
               : "";
  }

  void add_writers(Document& document, const Document& image, const std::optional<Input>& squares,
                   const std::optional<Input>& uncertainty) const {
    const auto write_one = [write = image.write](std::vector<double> numbers,
                                                 const std::string& name, const FileMaker& make) {
      Document one;
      one.blocks.emplace_back().add("value", Role::kTotal).numbers = std::move(numbers);
      write(one, name, make);
    };
    const double if_empty = name_.is_of_version_10 ? 0 : 1;
    if (name_.part == Part::kUncertainty) {
      document.blocks[0].columns[0].is_helper = true;
      document.write = [=](const Document& pooled, const std::string& name, const FileMaker& make) {
        write_one(gate_uncertainty(pooled.blocks[0], pooled.events, if_empty), name, make);
      };
      return;
    }
    document.write_errors = image.write_errors;
    document.write = [=, extension = name_.extension, squared = suffix_of(squares),
                      uncertain = suffix_of(uncertainty)](
                         const Document& pooled, const std::string& name, const FileMaker& make) {
      const auto beside = [&](const std::string& suffix) {
        return std::string(name).insert(name.rfind(extension), suffix);
      };
      const auto is_left_to_us = [&](const std::string& suffix) {
        return !suffix.empty() && std::ranges::count(pooled.written_by_others, beside(suffix)) == 0;
      };
      write_one(pooled.blocks[0].columns[0].numbers, name, make);
      if (is_left_to_us(squared))
        write_one(pooled.blocks[0].columns[1].numbers, beside(squared), make);
      if (is_left_to_us(uncertain))
        write_one(gate_uncertainty(pooled.blocks[0], pooled.events, if_empty), beside(uncertain),
                  make);
    };
  }

  const Input& input_;
  GateName name_;
};

Document read_gate_dose(const Input& input, const ReadOptions& /*options*/) {
  const auto name = GateName::parse(input.name());
  if (!name)
    throw InputError(
        "GATE's dose images are told by their names, such as out-Dose.mhd or out_edep.mhd");
  return GateFamily(input, *name).read();
}

void scan_gate_dose(const Input& input, Findings& findings) {
  scan_document(read_gate_image(input), findings);
}

}  // namespace

const Format gate_dose_format{.name = "gate-dose",
                              .title = "an image of GATE's dose actor",
                              .recognises =
                                  [](const Input& input) {
                                    return container_of(input) != nullptr &&
                                           GateName::parse(input.name());
                                  },
                              .scan = scan_gate_dose,
                              .document = read_gate_dose,
                              .array = read_gate_array};

}  // namespace mrip
