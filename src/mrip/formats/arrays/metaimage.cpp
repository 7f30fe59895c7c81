// MetaImage (.mhd, .mha), as ITK's MetaIO reads it: several keys have synonyms, in an order of
// precedence.
#include <algorithm>
#include <array>
#include <tuple>

#include "mrip/formats/compression.h"
#include "mrip/formats/format.h"
#include "mrip/formats/image_header.h"

namespace mrip {
namespace {

// MET_LONG has four bytes. The first name of a type is the one that is written.
constexpr std::array<std::pair<std::string_view, std::string_view>, 12> kMetaTypes{
    {{"MET_CHAR", "int8"},
     {"MET_UCHAR", "uint8"},
     {"MET_SHORT", "int16"},
     {"MET_USHORT", "uint16"},
     {"MET_INT", "int32"},
     {"MET_UINT", "uint32"},
     {"MET_LONG", "int32"},
     {"MET_ULONG", "uint32"},
     {"MET_FLOAT", "float32"},
     {"MET_DOUBLE", "float64"},
     {"MET_LONG_LONG", "int64"},
     {"MET_ULONG_LONG", "uint64"}}};

bool says_true(const ImageHeader& header, std::string_view key) {
  return header.value(key).find_first_of("Tt1") == 0;
}

std::string meta_geometry(const ImageHeader& header, std::size_t dimensions) {
  Strings identity(dimensions * dimensions, "0");
  for (std::size_t i = 0; i < identity.size(); i += dimensions + 1) identity[i] = "1";
  Strings parts;
  for (const auto& [name, keys, usual] :
       std::vector<std::tuple<std::string, std::string, std::string>>{
           {"spacing", "elementspacing elementsize", join(Strings(dimensions, "1"), " ")},
           {"origin", "elementorigin imageposition origin position offset",
            join(Strings(dimensions, "0"), " ")},
           {"orientation", "elementdirection transformmatrix rotation orientation",
            join(identity, " ")},
           {"slope", "elementtointensityfunctionslope", "1"}}) {
    if (const std::string numbers = header.numbers(keys, usual); numbers != usual)
      parts.push_back(formatted("{} {}", name, numbers));
  }
  return join(parts, ", ");
}

ArrayHeader meta_header(ImageHeader header, const std::string& name, ElementType type,
                        const std::function<ArrayExtent()>& extent) {
  header.set("elementtype",
             std::ranges::find(kMetaTypes, ElementType{type.kind, type.size}.string(),
                               [](const auto& entry) { return entry.second; })
                 ->first);
  for (const char* key : {"headersize", "compresseddatasize"}) header.remove(key);
  if (says_true(header, "compresseddata")) header.set("compresseddata", "False");
  if (header.has("elementmin") || header.has("elementmax") || header.has("totalsum")) {
    const ArrayExtent found = extent();
    for (const auto& [key, value] :
         {std::pair("elementmin", found.min), {"elementmax", found.max}, {"totalsum", found.sum}})
      header.set(key, number_text(value));
  }
  if (header.data_file().empty()) return {header.text()};
  header.set_data_file(header.data_file_beside(name));
  return {header.text(), header.data_file()};
}

ArrayFile read_metaimage(const Input& input, const ReadOptions& /*options*/) {
  constexpr std::size_t kMostDimensions = 10;
  const ImageHeader header(input.head());
  const auto* const named = std::ranges::find(kMetaTypes, header.value("elementtype"),
                                              [](const auto& entry) { return entry.first; });
  if (!header.has("elementdatafile"))
    throw InputError(
        "it is no MetaImage or Interfile header; for Analyze, merge the .img as a raw array");
  if (named == kMetaTypes.end()) throw InputError("its ElementType is missing or unknown");
  if (header.has("binarydata") && !says_true(header, "binarydata"))
    throw InputError("it is a MetaImage whose data is text; have it written as binary");
  if (header.data_file().starts_with("LIST") || header.data_file().find('%') != std::string::npos)
    throw InputError(R"(it is a MetaImage in several data files; merge it by "command")");
  if (header.numbers("elementtointensityfunctionoffset", "0") != "0")
    throw InputError(
        R"(it is a MetaImage with an offset of intensity, which does not add; merge it by "command")");

  const ElementType type = ElementType::parse(named->second);
  const bool is_big_endian =
      says_true(header, header.has("binarydatabyteordermsb") ? "binarydatabyteordermsb"
                                                             : "elementbyteordermsb");
  ArrayFile file{
      {ElementType::of(type.kind, type.size, is_big_endian), parse_sizes(header.value("dimsize"))},
      header.data_file().empty() ? input.seekable() : input.data_file(header.data_file())};
  if (file.layout.shape.size() > kMostDimensions)
    throw InputError("it has more than {} dimensions", kMostDimensions);
  file.layout.geometry = meta_geometry(header, file.layout.shape.size());
  std::ranges::reverse(file.layout.shape);
  if (const auto channels = parse_sizes(header.value("elementnumberofchannels"));
      !channels.empty() && channels[0] > 1)
    file.layout.shape.push_back(channels[0]);

  const std::uint64_t size = file.layout.elements() * type.size;
  file.offset = parse_unsigned(header.value("headersize")).value_or(0);
  if (file.offset == 0 && header.data_file().empty()) file.offset = header.size();
  if (header.value("headersize") == "-1")
    file.offset = file.data->size() - std::min(file.data->size(), size);
  if (says_true(header, "compresseddata") && !header.data_file().ends_with(".gz")) {
    std::string packed;
    file.data->stream([&](std::string_view piece) { packed += piece; });
    file.data = bytes_in_memory(inflated(
        std::string_view(packed).substr(std::min(std::exchange(file.offset, 0), packed.size())),
        std::min(size, kMaxUnpackedSize)));
  }
  file.header = std::bind_front(meta_header, header);
  file.require_whole();
  return file;
}

bool is_metaimage(const Input& input) {
  return is_among(input.extension(), {".mhd", ".mha"}) ||
         input.head().starts_with("ObjectType = Image");
}

}  // namespace

const Format metaimage_format{.name = "metaimage",
                              .title = "a MetaImage",
                              .recognises = is_metaimage,
                              .array = read_metaimage};

}  // namespace mrip
