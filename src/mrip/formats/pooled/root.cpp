// ROOT's TH1, TH2 and TH3, with their underflow and overflow, x fastest, as ROOT numbers their
// bins. They are merged into CSV tables; trees, profiles and writing ROOT files stay with hadd.
#include <algorithm>
#include <cmath>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/format.h"
#include "mrip/formats/pooled/root_file.h"

namespace mrip {
namespace {

std::vector<double> take_array(RootBuffer& buffer, ElementType type = {'f', 8, true}) {
  const std::string_view bytes = buffer.take(buffer.integer(4) * type.size);
  std::vector<double> values(bytes.size() / type.size);
  type.decode(bytes, values);
  return values;
}

struct RootAxis {
  explicit RootAxis(RootBuffer& buffer) {
    const auto frame = buffer.enter();
    buffer.skip_class();  // the name
    buffer.skip_class();  // how it is drawn
    bins = buffer.integer(4);
    low = buffer.real();
    high = buffer.real();
    edges = take_array(buffer);
    if (!edges.empty() && edges.size() != bins + 1)
      throw InputError("an axis has {} edges for {}", edges.size(), counted(bins, "bin"));
    if (frame.version >= 9) {
      buffer.take(11);  // the range that is shown, and flags
      buffer.text();
      has_labels = buffer.integer(4) != 0;
    }
    buffer.leave(frame);
  }

  /// The lower edge of a bin, of which 0 is the underflow.
  double edge(std::size_t bin) const {
    if (bin == 0 || bin > bins + 1) return bin == 0 ? -HUGE_VAL : HUGE_VAL;
    return edges.empty()
               ? low + (high - low) * static_cast<double>(bin - 1) / static_cast<double>(bins)
               : edges[bin - 1];
  }

  std::uint64_t bins;
  double low;
  double high;
  std::vector<double> edges;
  bool has_labels = false;
};

struct RootHistogram {
  /// `kind` is "TH2F" or the like.
  RootHistogram(RootBuffer buffer, std::string_view kind) {
    const auto dimensions = static_cast<std::size_t>(kind[2] - '0');
    buffer.enter();
    const auto outer = dimensions > 1 ? buffer.enter() : RootBuffer::Frame{};
    read_common(buffer, dimensions);
    if (dimensions > 1 && !outer.left_at_end) {
      if (dimensions == 3) buffer.skip_class();
      buffer.take(dimensions == 2 ? 4 * 8 : 7 * 8);  // the moments
    }
    buffer.leave(outer);
    const std::size_t letter = std::string_view("CSILFD").find(kind[3]);
    contents = take_array(
        buffer, ElementType::of(letter < 4 ? 'i' : 'f',
                                std::size_t{1} << (letter < 4 ? letter : letter - 2), true));
    ArrayLayout cells{{}, {}};
    for (const RootAxis& axis : axes) cells.shape.push_back(axis.bins + 2);
    if (cells.elements() != contents.size())
      throw InputError("its axes do not fit its {}", counted(contents.size(), "bin"));
    // Without weights, ROOT takes each bin for a count.
    if (squares.size() != contents.size())
      std::ranges::transform(contents, std::back_inserter(squares = {}),
                             [](double count) { return std::abs(count); });
  }

  void read_common(RootBuffer& buffer, std::size_t dimensions) {
    const auto frame = buffer.enter();
    if (frame.version < 3) throw InputError("it is of a version of ROOT from before 2001");
    for (int i = 0; i < 4; ++i) buffer.skip_class();  // the name, and how it is drawn
    buffer.take(4);
    for (int i = 0; i < 3; ++i) axes.emplace_back(buffer);
    axes.erase(axes.begin() + static_cast<std::ptrdiff_t>(dimensions), axes.end());
    buffer.take(4);
    entries = buffer.real();
    buffer.take(std::uint64_t{7} * 8);  // the moments, and the range that is shown
    take_array(buffer);                 // the contours
    squares = take_array(buffer);
    buffer.text();
    buffer.skip_class();  // the functions
    if (frame.version >= 4 && buffer.integer(4) > 0 && buffer.integer(1) != 0 && buffer.real() > 0)
      throw InputError("it has entries that are not yet sorted into bins");
    buffer.leave(frame);
  }

  std::vector<RootAxis> axes;
  double entries = 0;
  std::vector<double> contents;
  std::vector<double> squares;
};

Block block_of(const std::string& name, RootHistogram histogram) {
  Block block{name};
  std::size_t stride = 1;
  for (std::size_t i = 0; i < histogram.axes.size(); ++i) {
    const RootAxis& axis = histogram.axes[i];
    for (const std::size_t upper : {0U, 1U}) {
      DataColumn& edges =
          block.add(formatted("{}_{}", "xyz"[i], upper == 1 ? "high" : "low"), Role::kKey);
      for (std::size_t cell = 0; cell < histogram.contents.size(); ++cell)
        edges.numbers.push_back(axis.edge(cell / stride % (axis.bins + 2) + upper));
    }
    stride *= axis.bins + 2;
  }
  const std::size_t contents = block.columns.size();
  block.add("content", Role::kTotal).numbers = std::move(histogram.contents);
  block.add("sumw2", Role::kSquares, contents).numbers = std::move(histogram.squares);
  return block;
}

void write_root_tables(const Document& pooled, const std::string& name, const FileMaker& make) {
  for (Block block : pooled.blocks) {
    if (block.columns.size() == 1) continue;
    DataColumn& errors = block.columns.back();
    errors.name = "error";
    for (double& square : errors.numbers) square = std::sqrt(square);
    std::vector<double> spread = block.columns[errors.of].errors;
    block.add("content_stderr", Role::kDerived).numbers = std::move(spread);
    Strings names;
    for (const DataColumn& column : block.columns) names.push_back(column.name);
    std::string own = block.name;
    std::ranges::replace_if(
        own,
        [](const char& c) {
          return !is_made_of({&c, 1}, "._-+");
        },
        '_');
    make_text_file(make, Path(without_gz(name)).replace_extension(own + ".csv").string(),
                   join(names, ",") + '\n' + rows_text(block, ","));
  }
}

Document read_root(const Input& input, const ReadOptions& options) {
  const SharedBytes file = input.seekable();
  file->stream([](std::string_view /*piece*/) {});  // which verifies it
  Document document{.write = write_root_tables, .write_errors = [](const auto&...) {}};
  std::uint64_t cells = 0;
  for (const RootKey& key : root_keys(*file)) {
    const std::string& kind = key.class_name;
    const std::string name = repair_utf8(key.path);
    if (role_of_dataset(name, options) == Role::kExtra) continue;
    if (kind.size() != 4 || !is_among(kind.substr(0, 3), {"TH1", "TH2", "TH3"}) ||
        std::string_view("CSILFD").find(kind[3]) == std::string_view::npos) {
      document.unread.push_back(
          formatted("the {} {}, which hadd can merge", repair_utf8(kind), quote(name)));
      continue;
    }
    RootHistogram histogram = at_place(
        quote(name), [&] { return RootHistogram(RootBuffer(root_object(*file, key)), kind); });
    if ((cells += histogram.contents.size()) > kMaxUnpackedSize / 64)
      throw InputError(
          "its histograms have more than {} bins, the limit; choose some with 'datasets'",
          kMaxUnpackedSize / 64);
    if (std::ranges::any_of(histogram.axes, &RootAxis::has_labels)) {
      document.unread.push_back(formatted(
          "the {} {}, whose labelled bins may come in another order in each run; hadd can merge it",
          kind, quote(name)));
      continue;
    }
    const double entries = histogram.entries;
    document.blocks.push_back(block_of(name, std::move(histogram)));
    document.blocks.emplace_back(Block{name + ".entries"}).add("entries", Role::kTotal).numbers = {
        entries};
  }
  if (document.blocks.empty() && options.datasets.empty())
    throw InputError(
        R"(it is a ROOT file with no histogram, and mrip does not read trees; merge it by "command", with hadd)");
  require_datasets(document, options);
  return document;
}

}  // namespace

const Format root_format{
    .name = "root",
    .title = "a ROOT file",
    .recognises =
        [](const Input& input) { return input.head().starts_with(std::string_view("root\0", 5)); },
    .document = read_root,
    .why_not_pooled =
        R"(mrip writes no ROOT files; merge it as "histogram" for CSV tables, or by "command", with hadd)"};

}  // namespace mrip
