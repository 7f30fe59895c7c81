// EGSnrc's .3ddose: three sizes, three lists of edges, the doses for one history, and their
// relative errors.
#include <algorithm>
#include <cmath>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

std::string line_of(std::span<const double> numbers) {
  std::string line;
  for (const double number : numbers) line += (line.empty() ? "" : " ") + number_text(number);
  return line + '\n';
}

Document read_3ddose(const Input& input, const ReadOptions& /*options*/) {
  Block all;
  const std::vector<double>& numbers = all.add("", Role::kValue).numbers;
  std::vector<std::string_view> words;
  std::size_t line = 0;
  const std::string text = decode_text(input.bytes());
  for (std::string_view rest = text; !rest.empty();) {
    split_into(take_line(rest), words);
    ++line;
    for (const std::string_view& word : words) append_row(all, {&word, 1}, line);
  }
  const auto is_size = [](double size) {
    return size >= 1 && size <= 1e6 && size == std::trunc(size);
  };
  if (numbers.size() < 3 || !std::all_of(numbers.begin(), numbers.begin() + 3, is_size))
    throw InputError("it does not start with three sizes");
  const auto voxels = static_cast<std::size_t>(numbers[0] * numbers[1] * numbers[2]);
  const auto expected =
      static_cast<std::size_t>(6 + numbers[0] + numbers[1] + numbers[2]) + 2 * voxels;
  if (numbers.size() != expected)
    throw InputError("it has {} numbers, but its sizes call for {}", numbers.size(), expected);

  std::span<const double> rest = numbers;
  const auto take = [&](double count) {
    return std::exchange(rest, rest.subspan(static_cast<std::size_t>(count)))
        .first(static_cast<std::size_t>(count));
  };
  Document document{.doubt_on_zeros =
                        "DOSXYZnrc writes 0 for a dose whose error is above 50%, which makes the "
                        "pooled dose too low there; run more histories in each replication"};
  std::string head = line_of(take(3));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string edges = line_of(take(numbers[axis] + 1));
    document.meaning.push_back(formatted("{} edges {}", "xyz"[axis], trim(edges)));
    head += edges;
  }
  Block& block = document.blocks.emplace_back();
  for (const auto& [name, role] :
       {std::pair("dose", Role::kMean), {"error", Role::kRelativeError}}) {
    const auto own = take(static_cast<double>(voxels));
    block.add(name, role).numbers.assign(own.begin(), own.end());
  }
  // egs++ marks an empty voxel with 1, and drops no dose.
  if (std::ranges::none_of(block.columns[1].numbers,
                           [](double error) { return error > 0.9999 && error < 1; }))
    document.doubt_on_zeros.clear();
  document.write = [=](const Document& pooled, const std::string& name, const FileMaker& make) {
    make_text_file(make, name,
                   head + line_of(pooled.blocks[0].columns[0].numbers) +
                       line_of(pooled.blocks[0].columns[1].numbers));
  };
  return document;
}

}  // namespace

const Format egsnrc_format{
    .name = "3ddose",
    .title = "an EGSnrc dose",
    .recognises = [](const Input& input) { return input.extension() == ".3ddose"; },
    .document = read_3ddose};

}  // namespace mrip
