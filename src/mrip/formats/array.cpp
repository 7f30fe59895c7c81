#include "mrip/formats/array.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/numbers/natural.h"

namespace mrip {
namespace {

/// Calls `use` with the values, a block at a time.
template <class Use>
void for_each_block(std::size_t size, const ArrayFile::Values& values, const Use& use) {
  constexpr std::size_t kBlock = 1U << 14U;
  std::vector<double> block;
  for (std::size_t first = 0; first < size; first += kBlock) {
    block.resize(std::min(kBlock, size - first));
    values(first, block);
    use(first, block);
  }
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
  Strings sizes;
  for (const std::uint64_t size : shape) sizes.push_back(std::to_string(size));
  return formatted("{} of shape {}{}", type, join(sizes, " x "),
                   geometry.empty() ? "" : " (" + geometry + ")");
}

void ArrayFile::require_whole() const {
  const std::uint64_t size = data->size() - std::min(offset, data->size());
  if (size == 0) throw InputError("it holds no data");
  if (size != layout.elements() * layout.type.size)
    throw InputError("it has {} bytes of data, but {} takes {}", size, layout,
                     layout.elements() * layout.type.size);
  if (slopes.empty() || layout.elements() % slopes.size() != 0)
    throw InputError("its {} scale factors do not fit its shape", slopes.size());
}

void ArrayFile::decode(std::uint64_t first, std::string_view bytes,
                       std::span<double> values) const {
  layout.type.decode(bytes, values);
  if (!is_scaled()) return;
  const std::uint64_t share = layout.elements() / slopes.size();
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = values[i] * slopes[(first + i) / share] + intercept;
}

std::vector<double> ArrayFile::values() const {
  std::vector<double> all(layout.elements());
  const std::size_t size = layout.type.size;
  data->scatter(offset, [&](std::uint64_t position, std::string_view piece) {
    decode(position / size, piece, std::span(all).subspan(position / size, piece.size() / size));
  });
  return all;
}

void ArrayFile::write(const std::string& name, ElementType type, const Values& values,
                      const FileMaker& make,
                      const std::function<void(const ByteSink&)>& encode) const {
  const auto extent = [&] {
    ArrayExtent found{HUGE_VAL, -HUGE_VAL, 0};
    for_each_block(
        layout.elements(), values, [&](std::size_t /*first*/, const std::vector<double>& block) {
          for (const double value : block)
            found = {std::min(found.min, value), std::max(found.max, value), found.sum + value};
        });
    return found;
  };
  const ArrayHeader heading = header ? header(name, type, extent) : ArrayHeader();
  if (!heading.data_file.empty()) make_text_file(make, name, heading.bytes);
  make(heading.data_file.empty() ? name : (Path(name).parent_path() / heading.data_file).string(),
       [&](const ByteSink& sink) {
         if (heading.data_file.empty()) sink(heading.bytes);
         if (encode) return encode(sink);
         std::string bytes;
         for_each_block(
             layout.elements(), values, [&](std::size_t first, const std::vector<double>& block) {
               if (const std::size_t fitting = type.encode(block, bytes); fitting < block.size())
                 refuse_overflow(name, type, first + fitting, block[fitting]);
               sink(bytes);
             });
       });
}

std::vector<std::uint64_t> parse_sizes(std::string_view text) {
  std::string spaced(text);
  std::ranges::replace_if(
      spaced, [](char c) { return c == ',' || c == '{' || c == '}' || c == 'L'; },
      ' ');  // Python 2 wrote (2L,)
  std::vector<std::uint64_t> sizes;
  for (const std::string_view word : split_words(spaced))
    sizes.push_back(parse_count(word, 0, kMaxArrayElements));
  return sizes;
}

ElementType real_type_for(ElementType type) {
  return type.is_integer() ? ElementType{'f', 8, type.big_endian} : type;
}

ArrayFile::Values values_in(const std::vector<double>& numbers) {
  return [&numbers](std::size_t first, std::span<double> block) {
    std::copy_n(&numbers[first], block.size(), block.begin());
  };
}

}  // namespace mrip
