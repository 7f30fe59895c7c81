// GROMACS's .xvg: "#" comments, "@" lines for the plotter, whose legends name the columns after the
// first, and rows of numbers. "&" ends a table.
#include <algorithm>
#include <map>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

/// What stands in quotes, without the plotter's marks for subscripts and fonts.
std::string xvg_label(std::string_view line) {
  const std::size_t open = line.find('"');
  std::string label(
      open == std::string_view::npos ? "" : line.substr(open + 1, line.rfind('"') - open - 1));
  for (const char* mark : {"\\s", "\\S", "\\N", "\\x", "\\f{}"})
    label = replace_all(label, mark, "");
  return repair_utf8(trim(label));
}

/// "Time (ps)" is the name Time with the unit ps.
Heading axis_heading(const std::string& label, Role role) {
  const std::size_t open = label.ends_with(')') && label.find("), (") == std::string::npos
                               ? label.rfind('(')
                               : std::string::npos;
  // In "g(r)" the brackets are part of the name.
  if (open == std::string::npos || (open > 0 && label[open - 1] != ' '))
    return {label.starts_with('(') ? "" : label, role};
  return {std::string(trim(label.substr(0, open))), role,
          label.substr(open + 1, label.size() - open - 2)};
}

class XvgReader {
 public:
  explicit XvgReader(Findings& findings) : findings_(findings) {}

  void add(std::string_view line) {
    split_into(line, words_);
    if (words_.empty() || words_[0].starts_with('#')) return;
    if (words_[0].starts_with('@')) return add_setting(trim(trim(line).substr(1)));
    if (words_[0] == "&") {
      set_ += rows_ ? rows_->width() - 1 : 0;
      return rows_.reset();
    }
    if (!rows_) rows_.emplace(findings_, headings());
    rows_->add(words_);
  }

 private:
  void add_setting(std::string_view line) {
    const auto words = split_words(line);
    if (words.size() < 2) return;
    if (words[0] == "xaxis" && words[1] == "label") x_label_ = xvg_label(line);
    if (words[0] == "yaxis" && words[1] == "label") y_label_ = xvg_label(line);
    if (to_lower(words[0]) == "type") has_errors_ = words[1].starts_with("xyd");
    const bool is_old_legend = words[0] == "legend" && words[1] == "string" && words.size() > 2;
    const auto set =
        is_old_legend ? parse_unsigned(words[2])
                      : (words[1] == "legend" ? parse_unsigned(words[0].substr(1)) : std::nullopt);
    if (set) legends_[*set] = xvg_label(line);
  }

  std::vector<Heading> headings() {
    std::vector<Heading> all{axis_heading(x_label_.empty() ? "x" : x_label_, Role::kKey)};
    const Heading axis = axis_heading(y_label_, Role::kValue);
    for (std::size_t i = 1; i < words_.size(); ++i) {
      const bool is_alone = words_.size() == 2 || has_errors_;
      std::string name = legends_[set_ + i - 1];
      if (name.empty() || std::ranges::count(all, name, &Heading::name) > 0)
        name = is_alone && !axis.name.empty() ? axis.name : formatted("y{}", i);
      // With several columns, the axis's unit may be that of just one.
      all.push_back(has_errors_ && i > 1 ? Heading{formatted("error{}", i - 1), Role::kError}
                                         : Heading{name, Role::kValue, is_alone ? axis.unit : ""});
    }
    return all;
  }

  Findings& findings_;
  std::vector<std::string_view> words_;
  std::string x_label_;
  std::string y_label_;
  std::map<std::uint64_t, std::string> legends_;
  bool has_errors_ = false;
  std::size_t set_ = 0;
  std::optional<Rows> rows_;
};

void scan_xvg(const Input& input, Findings& findings) {
  XvgReader reader(findings);
  input.for_each_line([&](std::string_view line) {
    ++findings.line;
    reader.add(line);
  });
}

}  // namespace

const Format xvg_format{
    .name = "xvg",
    .title = "a GROMACS .xvg file",
    .recognises =
        [](const Input& input) {
          return input.extension() == ".xvg" ||
                 (input.text_head().starts_with('#') &&
                  input.text_head().find("\n@TYPE xy") != std::string_view::npos);
        },
    .scan = scan_xvg};

}  // namespace mrip
