#include "mrip/collect/mergers/array_file.h"

#include <algorithm>
#include <map>

#include "mrip/base/bytes.h"
#include "mrip/base/natural.h"
#include "mrip/base/number.h"

namespace mrip {
namespace {

constexpr std::string_view kNpyMagic = "\x93NUMPY";
constexpr std::string_view kFortranOrder = "Fortran order";

std::vector<std::uint64_t> parse_sizes(std::string_view text) {
  std::vector<std::uint64_t> sizes;
  for (const std::string spaced = replace_all(text, ",", " ");
       const std::string_view word : split_words(spaced)) {
    sizes.push_back(parse_count(word, 0, kMaxArrayElements));
  }
  return sizes;
}

Strings as_texts(const std::vector<std::uint64_t>& sizes) {
  Strings texts;
  for (const std::uint64_t size : sizes) texts.push_back(std::to_string(size));
  return texts;
}

/// What stands between `open` and `close` after a key of the header's Python dictionary.
std::string_view npy_field(std::string_view header, std::string_view key, char open, char close) {
  const auto at = header.find(formatted("'{}'", key));
  const auto begin = at == std::string_view::npos ? at : header.find(open, at + key.size() + 2);
  if (begin == std::string_view::npos) throw InputError("its .npy header has no '{}'", key);
  return trim(header.substr(begin + 1, header.find(close, begin + 1) - begin - 1));
}

void describe_npy(ArrayFile& file, std::string_view start) {
  if (!start.starts_with(kNpyMagic) || start.size() < 12) throw InputError("it is not a .npy file");
  ByteReader reader(start.substr(8));
  const bool is_short = start[6] == 1;
  const std::size_t size = is_short ? reader.get<std::uint16_t>() : reader.get<std::uint32_t>();
  const std::string_view header = start.substr(is_short ? 10 : 12, size);
  const std::string_view type = npy_field(header, "descr", '\'', '\'');
  if (type.size() < 3 || header.find('[') != std::string_view::npos)
    throw InputError("its elements are not plain numbers");
  file.layout = {
      ElementType::of(type[1], parse_unsigned(type.substr(2)).value_or(0), type[0] == '>'),
      parse_sizes(npy_field(header, "shape", '(', ')'))};
  if (npy_field(header, "fortran_order", ':', ',').starts_with("True")) {
    std::ranges::reverse(file.layout.shape);
    file.layout.geometry = kFortranOrder;
  }
  file.offset = (is_short ? 10 : 12) + size;
  file.is_npy = true;
}

std::string npy_header(ArrayLayout layout, ElementType type) {
  const bool is_fortran = layout.geometry == kFortranOrder;
  if (is_fortran) std::ranges::reverse(layout.shape);
  std::string text =
      formatted("{{'descr': '{}{}{}', 'fortran_order': {}, 'shape': ({}{}), }}",
                type.big_endian ? '>' : '<', type.kind, type.size, is_fortran ? "True" : "False",
                join(as_texts(layout.shape), ", "), layout.shape.size() == 1 ? "," : "");
  text.append(63 - (text.size() + 10) % 64, ' ').append("\n");
  std::string header = formatted("{}\x01{}", kNpyMagic, '\0');
  put(header, static_cast<std::uint16_t>(text.size()));
  return header + text;
}

const std::map<std::string, std::string>& meta_types() {
  static const std::map<std::string, std::string> types{
      {"MET_CHAR", "int8"},      {"MET_UCHAR", "uint8"},     {"MET_SHORT", "int16"},
      {"MET_USHORT", "uint16"},  {"MET_INT", "int32"},       {"MET_UINT", "uint32"},
      {"MET_LONG", "int32"},     {"MET_ULONG", "uint32"},    {"MET_FLOAT", "float32"},
      {"MET_DOUBLE", "float64"}, {"MET_LONG_LONG", "int64"}, {"MET_ULONG_LONG", "uint64"}};
  return types;
}

/// The numbers of some keys, in one spelling.
std::string geometry_of(const ImageHeader& header, std::string_view keys) {
  Strings pieces;
  for (const std::string_view key : split_words(keys)) {
    if (header.has(key)) pieces.emplace_back(key);
    for (const std::string value = header.value(key);
         const std::string_view word : split_words(value)) {
      const auto number = parse_number(word);
      pieces.push_back(number ? formatted("{}", number->value) : std::string(word));
    }
  }
  return join(pieces, " ");
}

void describe_metaimage(ArrayFile& file, const ImageHeader& header) {
  const auto is_true = [&](std::string_view key) {
    return is_among(to_lower(header.value(key)), "true 1");
  };
  if (is_true("compresseddata") || (header.has("binarydata") && !is_true("binarydata"))) {
    throw InputError("its data is compressed or text; have it written as plain binary");
  }
  if (!meta_types().contains(header.value("elementtype")))
    throw InputError("its ElementType is missing or unknown");
  const ElementType type = ElementType::parse(meta_types().at(header.value("elementtype")));
  file.layout = {
      ElementType::of(type.kind, type.size,
                      is_true("binarydatabyteordermsb") || is_true("elementbyteordermsb")),
      parse_sizes(header.value("dimsize")),
      geometry_of(header, "elementspacing offset position origin transformmatrix")};
  std::ranges::reverse(file.layout.shape);
  if (const auto channels = parse_sizes(header.value("elementnumberofchannels"));
      !channels.empty() && channels[0] > 1) {
    file.layout.shape.push_back(channels[0]);
  }
  file.offset = (header.data_file().empty() ? header.size() : 0) +
                parse_unsigned(header.value("headersize")).value_or(0);
  if (header.value("headersize") == "-1")
    file.offset = file.data.size - std::min(file.data.size, file.layout.elements() * type.size);
}

void describe_interfile(ArrayFile& file, const ImageHeader& header) {
  const std::string format = to_lower(header.value("numberformat"));
  const auto mentions = [&](std::string_view word) {
    return format.find(word) != std::string::npos;
  };
  if (!mentions("float") && !mentions("integer"))
    throw InputError("its number format is missing or unknown");
  const char kind = mentions("float") ? 'f' : (mentions("unsigned") ? 'u' : 'i');
  // The standard's default is big-endian.
  file.layout.type =
      ElementType::of(kind, parse_unsigned(header.value("numberofbytesperpixel")).value_or(0),
                      to_lower(header.value("imagedatabyteorder")) != "littleendian");
  file.offset = parse_unsigned(header.value("dataoffsetinbytes"))
                    .value_or(2048 * parse_unsigned(header.value("datastartingblock")).value_or(0));
  file.layout.shape =
      parse_sizes(formatted("{} {} {}", header.value("matrixsize[3]"),
                            header.value("matrixsize[2]"), header.value("matrixsize[1]")));
  file.layout.geometry = geometry_of(
      header, "scalingfactor(mm/pixel)[1] scalingfactor(mm/pixel)[2] scalingfactor(mm/pixel)[3]");
  if (file.layout.shape.size() != 2) return;
  // Slices, projections, heads and energy windows are counted under many keys; the total under one.
  const std::uint64_t image_size =
      std::max<std::uint64_t>(1, file.layout.elements() * file.layout.type.size);
  const std::uint64_t fitting =
      (file.data.size - std::min(file.offset, file.data.size)) / image_size;
  file.layout.shape.insert(file.layout.shape.begin(),
                           parse_unsigned(header.value("totalnumberofimages")).value_or(fitting));
}

/// Fortran puts each record of an unformatted file between two copies of its length.
bool is_fortran_records(const RecordPart& data, const File& file, ElementType type) {
  const auto marker_at = [&](std::uint64_t at) {
    return at + 4 > data.size ? 0
                              : ByteReader(file.read_at(data.offset + at, 4)).get<std::uint32_t>();
  };
  // Counts can look like a chain of short records by chance.
  std::uint64_t at = 0;
  for (int records = type.is_integer() ? 1 : 1000; records > 0 && at < data.size; --records) {
    const std::uint64_t length = marker_at(at);
    if (length < 4 || marker_at(at + 4 + length) != length || (type.is_integer() && length < 64))
      return false;
    at += length + 8;
  }
  return at > 0 && (at == data.size || !type.is_integer());
}

void describe_raw(ArrayFile& file, const Settings& options) {
  const ElementType type = ElementType::parse(options.text("type"));
  file.layout = {ElementType::of(type.kind, type.size, options.text("byte_order") == "big"),
                 parse_sizes(join(options.list("shape"), " "))};
  if (file.layout.shape.empty()) file.layout.shape = {file.data.size / type.size};
}

void set_element_type(ImageHeader& header, ElementType type) {
  const std::string name = ElementType{type.kind, type.size}.string();
  header.set("elementtype", std::ranges::find(meta_types(), name, [](const auto& entry) {
                              return entry.second;
                            })->first);
  header.set("numberofbytesperpixel", std::to_string(type.size));
  const std::string format = type.kind == 'u' ? "unsigned integer" : "signed integer";
  header.set("numberformat",
             type.is_integer() ? format : (type.size == 4 ? "short float" : "long float"));
}

}  // namespace

std::uint64_t ArrayLayout::elements() const {
  std::uint64_t count = 1;
  for (const std::uint64_t size : shape) {
    if (size > kMaxArrayElements || (count *= size) > kMaxArrayElements)
      throw InputError("it has more than {} elements, the limit", kMaxArrayElements);
  }
  return count;
}

std::string ArrayLayout::string() const {
  return formatted("{} of shape {}{}", type, join(as_texts(shape), " x "),
                   geometry.empty() ? "" : " (" + geometry + ")");
}

ArrayFile ArrayFile::describe(const Output& output, const MergeInput& input) {
  ArrayFile file{{}, input.record.at(output.file)};
  // Not yet verified, but a damaged header fails its checksum when the data is read.
  const auto start = [&] {
    return input.reader.file().read_at(
        file.data.offset, std::min<std::uint64_t>(file.data.size, kMaxImageHeaderSize));
  };
  if (to_lower(output.file).ends_with(".npy")) {
    describe_npy(file, start());
  } else if (is_image_header(output.file)) {
    const ImageHeader& header = file.header.emplace(start());
    if (!header.data_file().empty()) file.data = input.record.at(data_part_of(output.file));
    if (!header.is_interfile() && !header.has("elementdatafile")) {
      throw InputError(
          "it is no MetaImage or Interfile header; for Analyze, merge the .img as a raw array");
    }
    (header.is_interfile() ? describe_interfile : describe_metaimage)(file, header);
  } else {
    describe_raw(file, output.options);
    if (is_fortran_records(file.data, input.reader.file(), file.layout.type)) {
      throw InputError("it has the record markers of Fortran; open it there with access='stream'");
    }
  }
  const ElementType type = file.layout.type;
  if (output.options.has("type") &&
      ElementType::parse(output.options.text("type")) != ElementType{type.kind, type.size}) {
    throw InputError("it holds {}, but the campaign says {}", type, output.options.text("type"));
  }
  const std::uint64_t size = file.data.size - std::min(file.offset, file.data.size);
  if (size == 0) throw InputError("it holds no data");
  if (size != file.layout.elements() * type.size) {
    throw InputError("it has {} bytes of data, but {} takes {}", size, file.layout,
                     file.layout.elements() * type.size);
  }
  return file;
}

File ArrayFile::create_like(const Path& path, ElementType type) const {
  File file = File::create(path);
  if (is_npy) file.write(npy_header(layout, type));
  if (!header) return file;

  ImageHeader changed = *header;
  if (type != layout.type) set_element_type(changed, type);
  for (const char* key : {"headersize", "dataoffsetinbytes", "datastartingblock"})
    changed.set(key, "0");
  const Path data_path = Path(path).replace_extension(Path(header->data_file()).extension());
  if (!header->data_file().empty()) changed.set_data_file(data_path.filename().string());
  file.write(changed.text());
  if (header->data_file().empty()) return file;
  file.close();
  return File::create(data_path);
}

}  // namespace mrip
