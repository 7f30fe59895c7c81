#include "edge_list.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"
#include "number_lines.h"

namespace expmv {
namespace {

struct RawEdges {
  /// Two labels for each edge.
  std::vector<std::uint64_t> ends;
  std::vector<double> weights;
};

mrip::Strings names_in(const Fields& fields) {
  mrip::Strings names;
  for (std::size_t i = 0; i < fields.size(); ++i) names.push_back(mrip::to_lower(fields[i]));
  return names;
}

/// Columns count by their place, so a header that says otherwise must not be passed over.
void check_header(const mrip::Strings& names, std::size_t width, std::size_t used) {
  if (names.size() >= 2 && names.size() + 1 == width) {
    throw mrip::InputError(
        "it has one more column than its header; save it without row numbers, or put # before a "
        "title");
  }
  for (std::size_t i = 0; names.size() == width && i < std::min(used, width); ++i) {
    if (i < 2 ? mrip::is_among(names[i], {"weight", "value", "index", "type", "label"})
              : mrip::is_among(names[i], {"time", "timestamp", "date", "year", "id", "type",
                                          "label", "source", "target"})) {
      throw mrip::InputError(
          "column {} is {}, but the columns must be two nodes and perhaps a weight; --unweighted "
          "ignores what follows the nodes",
          i + 1, mrip::quote(names[i]));
    }
  }
}

void refuse_other_layouts(std::string_view line, const EdgeOptions& options) {
  if (line.ends_with('}') && !line.ends_with(" {}") && !options.is_unweighted) {
    throw mrip::InputError(
        "it has attributes; use networkx's write_weighted_edgelist, or --unweighted to ignore "
        "them");
  }
  if (line.starts_with('"') && std::ranges::count(line, '"') == 2)
    throw mrip::InputError("its first column looks like R's row numbers; save it without them");
}

RawEdges read_raw_edges(const std::string& file, const EdgeOptions& options) {
  RawEdges edges;
  Fields fields;
  std::size_t width = 0;
  mrip::Strings header;
  for_each_line(file, [&](std::string_view line) {
    if (mrip::to_lower(line.substr(0, 14)).ends_with("matrixmarket"))
      throw mrip::InputError("this is a Matrix Market file; use --matrix");
    if (is_comment(line)) return;
    // networkx ends a line with its edge's attributes.
    fields.split(line.ends_with(" {}") ? line.substr(0, line.size() - 3) : line, true);
    if (fields.size() == 0) return;
    if (width == 0 && !fields.is_number(0)) {
      header = names_in(fields);
      return;
    }
    refuse_other_layouts(line, options);
    const std::size_t used =
        options.is_unweighted ? std::min<std::size_t>(fields.size(), 2) : fields.size();
    if (width == 0) check_header(header, fields.size(), width = used);
    if (used != width || used < 2 || used > 3) {
      throw mrip::InputError(
          "every line must have two nodes, or every line two nodes and a weight; --unweighted "
          "ignores what follows the nodes");
    }
    for (std::size_t end = 0; end < 2; ++end) {
      edges.ends.push_back(fields.integer(end));
      if (options.nodes && edges.ends.back() >= *options.nodes)
        throw mrip::InputError("the node {} is not below --nodes", edges.ends.back());
    }
    if (width == 3) edges.weights.push_back(fields.real(2));
  });
  if (width == 0) throw mrip::InputError("{} has no edges; nodes must be whole numbers", file);
  return edges;
}

}  // namespace

EdgeList read_edge_list(const std::string& file, const EdgeOptions& options) {
  const RawEdges edges = read_raw_edges(file, options);
  EdgeList list;
  std::vector<std::uint64_t>& labels = list.labels;
  if (!options.nodes) {
    labels = edges.ends;
    std::ranges::sort(labels);
    labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
    labels.shrink_to_fit();
  }
  const std::uint64_t size = options.nodes.value_or(labels.size());
  if (size > kMostRows)
    throw mrip::InputError("{}: a graph may have {} nodes at most", file, kMostRows);
  if (!labels.empty() && labels.back() == size - 1) labels.clear();
  const auto row_of = [&](std::uint64_t label) {
    return labels.empty()
               ? static_cast<Index>(label)
               : static_cast<Index>(std::ranges::lower_bound(labels, label) - labels.begin());
  };
  list.entries = {static_cast<Index>(size), static_cast<Index>(size),
                  options.is_directed ? Entries::Mirror::kNone : Entries::Mirror::kSame};
  for (std::size_t i = 0; i < edges.ends.size() / 2; ++i) {
    list.entries.add(row_of(edges.ends[2 * i]), row_of(edges.ends[2 * i + 1]),
                     edges.weights.empty() ? 1 : edges.weights[i]);
  }
  return list;
}

}  // namespace expmv
