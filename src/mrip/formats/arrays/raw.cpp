// Bare elements, whose type the campaign gives. Nothing in the file can confirm that, so what is
// plainly something else is refused.
#include <algorithm>

#include "mrip/base/numbers/bytes.h"
#include "mrip/formats/format.h"

namespace mrip {
namespace {

bool looks_like_text(const Input& input) {
  const std::string_view start = std::string_view(input.head()).substr(0, 4096);
  const auto is_printable = [](char c) { return !is_control(c) || is_space(c); };
  const bool is_wide = start.starts_with("\xFF\xFE") && start.size() > 16 &&
                       std::ranges::all_of(input.text_head().substr(0, 2000),
                                           [&](char c) { return c > 0 && is_printable(c); });
  const auto beyond_ascii = std::ranges::count_if(start, [](char c) { return c < 0; });
  const bool has_numbers =
      std::ranges::any_of(start, is_digit) && start.find_first_of("\n\r") != std::string_view::npos;
  return is_wide || (has_numbers && std::ranges::all_of(start, is_printable) &&
                     10 * beyond_ascii < std::ssize(start));
}

/// Fortran puts each record of an unformatted file between two copies of its length.
bool is_fortran_records(const ByteSource& data, ElementType type) {
  const auto marker_at = [&](std::uint64_t at) {
    return at + 4 > data.size() ? 0 : ByteReader(data.read_at(at, 4)).get<std::uint32_t>();
  };
  // Counts can look like a chain of short records by chance.
  std::uint64_t at = 0;
  for (int records = type.is_integer() ? 1 : 1000; records > 0 && at < data.size(); --records) {
    const std::uint64_t length = marker_at(at);
    if (length < 4 || marker_at(at + 4 + length) != length || (type.is_integer() && length < 64))
      return false;
    at += length + 8;
  }
  return at > 0 && (at == data.size() || !type.is_integer());
}

ArrayFile read_raw(const Input& input, const ReadOptions& options) {
  if (options.format.empty() && looks_like_text(input))
    throw InputError(R"(it is text, and no raw array; merge it as "table" or "histogram")");
  if (!options.type)
    throw InputError(
        R"(no reader knows it; if it is a raw array, give its type, such as type = "float32", and else merge it by "command")");
  ArrayFile file{{ElementType::of(options.type->kind, options.type->size, options.is_big_endian),
                  options.shape},
                 input.seekable()};
  if (options.shape.empty()) file.layout.shape = {file.data->size() / options.type->size};
  if (is_fortran_records(*file.data, file.layout.type))
    throw InputError("it has the record markers of Fortran; open it there with access='stream'");
  file.require_whole();
  return file;
}

}  // namespace

// It has no signature: it is what is left when an array is asked for.
const Format raw_format{.name = "raw",
                        .title = "a raw array",
                        .recognises = [](const Input& /*input*/) { return false; },
                        .array = read_raw};

}  // namespace mrip
