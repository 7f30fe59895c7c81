// NumPy's .npy: a Python dictionary of the type, order and shape, and then the elements.
#include <algorithm>

#include "mrip/base/numbers/bytes.h"
#include "mrip/formats/format.h"

namespace mrip {
namespace {

constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// What stands between `open` and `close` after a key of the header.
std::string_view npy_field(std::string_view header, std::string_view key, char open, char close) {
  const auto at = header.find(formatted("'{}'", key));
  const auto begin = at == std::string_view::npos ? at : header.find(open, at + key.size() + 2);
  if (begin == std::string_view::npos) throw InputError("its .npy header has no '{}'", key);
  return trim(header.substr(begin + 1, header.find(close, begin + 1) - begin - 1));
}

std::string npy_header(const std::vector<std::uint64_t>& shape, bool is_fortran, ElementType type) {
  Strings sizes;
  for (const std::uint64_t size : shape) sizes.push_back(std::to_string(size));
  std::string text =
      formatted("{{'descr': '{}{}{}', 'fortran_order': {}, 'shape': ({}{}), }}",
                type.big_endian ? '>' : '<', type.kind, type.size, is_fortran ? "True" : "False",
                join(sizes, ", "), shape.size() == 1 ? "," : "");
  text.append(63 - (text.size() + 10) % 64, ' ').append("\n");
  std::string header = formatted("{}\x01{}", kNpyMagic, '\0');
  put(header, static_cast<std::uint16_t>(text.size()));
  return header + text;
}

ArrayFile read_npy(const Input& input, const ReadOptions& /*options*/) {
  const std::string_view start = input.head();
  if (!start.starts_with(kNpyMagic) || start.size() < 12) throw InputError("it is not a .npy file");
  ByteReader reader(start.substr(8));
  const bool is_short = start[6] == 1;
  const std::size_t size = is_short ? reader.get<std::uint16_t>() : reader.get<std::uint32_t>();
  const std::string_view header = start.substr(is_short ? 10 : 12, size);
  const std::string_view type = npy_field(header, "descr", '\'', '\'');
  if (type.size() < 3 || header.find('[') != std::string_view::npos)
    throw InputError("its elements are not plain numbers");
  const std::vector<std::uint64_t> shape = parse_sizes(npy_field(header, "shape", '(', ')'));
  const bool is_fortran = npy_field(header, "fortran_order", ':', ',').starts_with("True");

  ArrayFile file{
      {ElementType::of(type[1], parse_unsigned(type.substr(2)).value_or(0), type[0] == '>'), shape,
       is_fortran ? "Fortran order" : ""},
      input.seekable(),
      (is_short ? 10 : 12) + size};
  if (is_fortran) std::ranges::reverse(file.layout.shape);
  file.header = [=](const std::string& /*name*/, ElementType wanted, const auto& /*extent*/) {
    return ArrayHeader{npy_header(shape, is_fortran, wanted)};
  };
  file.require_whole();
  return file;
}

}  // namespace

const Format npy_format{.name = "npy",
                        .title = "a NumPy array",
                        .recognises =
                            [](const Input& input) {
                              return input.head().starts_with(kNpyMagic) ||
                                     input.extension() == ".npy";
                            },
                        .array = read_npy};

}  // namespace mrip
