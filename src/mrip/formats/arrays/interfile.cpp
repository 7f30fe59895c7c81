// Interfile, as GATE, STIR and medcon write it.
#include <algorithm>
#include <array>
#include <cmath>

#include "mrip/formats/format.h"
#include "mrip/formats/image_header.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

/// Each of these gives the whole factor: a writer that has two puts the same number in both.
constexpr std::array<std::string_view, 3> kScaleKeys{"imagescalingfactor", "nud/rescaleslope",
                                                     "quantificationunits"};

/// Those of all frames, and within a frame those of its planes. None if the key is not there, or is
/// no number, as "quantification units := counts".
std::vector<double> factors_under(const ImageHeader& header, std::string_view start) {
  std::vector<double> factors;
  std::size_t each = 0;
  // STIR gives the key an index for each frame, and medcon repeats it for each image.
  for (const std::string& value : header.values_like(start)) {
    const std::string list =
        replace_all(replace_all(replace_all(value, ",", " "), "{", " "), "}", " ");
    const auto words = split_words(list);
    for (const std::string_view word : words) {
      const auto number = plain_number(word);
      if (!number && start != kScaleKeys.back())
        throw InputError("its scale factor {} is not a number", quote(word));
      if (!number || *number == 0) return {};
      factors.push_back(*number);
    }
    if (each != 0 && words.size() != each)
      throw InputError("its frames have different numbers of scale factors");
    each = words.size();
  }

  return factors;
}

void read_scale(const ImageHeader& header, ArrayFile& file) {
  for (const std::string_view key : kScaleKeys) {
    std::vector<double> factors = factors_under(header, key);
    if (std::ranges::count(factors, 1.0) == std::ssize(factors)) continue;
    if (std::ranges::count(factors, factors[0]) == std::ssize(factors)) factors.resize(1);
    const auto is_near = [](double a, double b) { return std::abs(a - b) <= 1e-5 * std::abs(a); };
    if (file.is_scaled() && !std::ranges::equal(factors, file.slopes, is_near))
      throw InputError("it has two scale factors that differ, {} and {}", file.slopes[0],
                       factors[0]);
    if (!file.is_scaled()) file.slopes = factors;
  }
  const Strings intercepts = header.values_like("nud/rescaleintercept");
  if (intercepts.empty()) return;
  if (std::ranges::count(intercepts, intercepts[0]) != std::ssize(intercepts))
    throw InputError("its images have different intercepts");
  file.intercept = plain_number(intercepts[0]).value_or(0);
}

ElementType interfile_type(const ImageHeader& header) {
  const std::string format = to_lower(header.value("numberformat"));
  const auto mentions = [&](std::string_view word) {
    return format.find(word) != std::string::npos;
  };
  const bool is_real = mentions("float") || mentions("double");
  if (!is_real && !mentions("integer")) throw InputError("its number format is missing or unknown");
  // The standard's default is big-endian.
  return ElementType::of(is_real ? 'f' : (mentions("unsigned") ? 'u' : 'i'),
                         parse_unsigned(header.value("numberofbytesperpixel")).value_or(0),
                         to_lower(header.value("imagedatabyteorder")) != "littleendian");
}

ArrayHeader interfile_header(ImageHeader header, ElementType given, const std::string& name,
                             ElementType type, const std::function<ArrayExtent()>& extent) {
  if (type != given) {
    header.set("numberofbytesperpixel", std::to_string(type.size));
    const bool is_of_stir =
        header.value("numberformat") == "float" || !header.keys_like("imagescalingfactor").empty();
    const std::string real = is_of_stir ? "float" : (type.size == 4 ? "short float" : "long float");
    header.set("numberformat", type.is_integer()
                                   ? (type.kind == 'u' ? "unsigned integer" : "signed integer")
                                   : real);
  }
  for (const std::string_view start : kScaleKeys) {
    for (const std::string& key :
         factors_under(header, start).empty() ? Strings() : header.keys_like(start))
      header.set(key, "1");
  }
  for (const char* key :
       {"nud/rescaleintercept", "dataoffsetinbytes", "dataoffsetinbytes[1]", "datastartingblock"})
    header.set(key, "0");
  for (const std::string& key : header.keys_like("dataoffsetinbytes[")) {
    if (!key.ends_with("[1]")) header.remove(key);  // the frames follow each other
  }
  if (std::ranges::any_of(WordList{"maximumpixelcount", "minimumpixelcount", "totalcounts"},
                          [&](std::string_view key) { return header.has(key); })) {
    const ArrayExtent found = extent();
    for (const auto& [key, value] : {std::pair("minimumpixelcount", found.min),
                                     {"maximumpixelcount", found.max},
                                     {"totalcounts", found.sum}})
      header.set(key, number_text(value));
  }
  header.set_data_file(header.data_file_beside(name));
  return {header.text(), header.data_file()};
}

ArrayFile read_interfile(const Input& input, const ReadOptions& /*options*/) {
  const ImageHeader header(input.head());
  if (header.data_file().empty()) throw InputError("it names no data file");
  ArrayFile file{{interfile_type(header), {}}, input.data_file(header.data_file())};
  const std::string offset =
      header.value(header.has("dataoffsetinbytes") ? "dataoffsetinbytes" : "dataoffsetinbytes[1]");
  file.offset = parse_unsigned(offset).value_or(
      2048 * parse_unsigned(header.value("datastartingblock")).value_or(0));
  // STIR's sinograms list a size for each segment, and are then just a row of elements.
  std::vector<std::uint64_t>& shape = file.layout.shape;
  bool is_ragged = false;
  for (const std::string& key : header.keys_like("matrixsize["))
    is_ragged = is_ragged || parse_sizes(header.value(key)).size() > 1;
  for (int axis = 4; axis > 0; --axis) {
    const std::string sizes = header.value(formatted("matrixsize[{}]", axis));
    if (!is_ragged) std::ranges::copy(parse_sizes(sizes), std::back_inserter(shape));
    const std::string spacing = header.numbers(formatted("scalingfactor(mm/pixel)[{}]", axis));
    const std::string origin = header.numbers(formatted("firstpixeloffset(mm)[{}]", axis));
    for (const std::string& part :
         {is_ragged ? sizes : "", spacing, origin.empty() ? "" : "from " + origin}) {
      if (!part.empty()) file.layout.geometry += (file.layout.geometry.empty() ? "" : " ") + part;
    }
  }
  if (shape.empty() && !is_ragged) throw InputError("it gives no matrix size");
  // Slices, projections, heads and energy windows are counted under many keys; the total under one.
  const std::uint64_t fitting =
      (file.data->size() - std::min(file.offset, file.data->size())) /
      std::max<std::uint64_t>(1, file.layout.elements() * file.layout.type.size);
  const std::uint64_t frames = parse_unsigned(header.value("numberoftimeframes")).value_or(1);
  if (shape.size() <= 2) {
    shape.insert(shape.begin(),
                 is_ragged ? fitting
                           : parse_unsigned(header.value("totalnumberofimages")).value_or(fitting));
  } else if (frames > 1) {
    shape.insert(shape.begin(), frames);
  }
  read_scale(header, file);
  file.header = std::bind_front(interfile_header, header, file.layout.type);
  file.require_whole();
  return file;
}

bool is_interfile(const Input& input) {
  const std::string start = to_lower(trim(input.text_head().substr(0, 16)));
  return start.starts_with("!interfile") ||
         (is_among(input.extension(), {".hdr", ".h33", ".hv", ".hs"}) &&
          ImageHeader(input.head()).is_interfile());
}

}  // namespace

const Format interfile_format{.name = "interfile",
                              .title = "an Interfile image",
                              .recognises = is_interfile,
                              .array = read_interfile};

}  // namespace mrip
