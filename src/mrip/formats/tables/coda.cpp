// JAGS's CODA: a chain of "iteration value" lines, one variable after another, and an index that
// gives each variable's first and last line. Each variable is a table of its own.
#include "mrip/formats/companions.h"
#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

struct CodaVariable {
  std::string name;
  std::uint64_t last_line;
};

/// Nothing unless every line fits, and starts where the one before ended.
std::vector<CodaVariable> read_coda_index(const Input& index) {
  std::vector<CodaVariable> variables;
  const std::string text = index.text();
  for (std::string_view rest = trim(text); !rest.empty();) {
    const auto words = split_words(take_line(rest));
    const std::uint64_t first = variables.empty() ? 1 : variables.back().last_line + 1;
    if (words.size() != 3 || parse_unsigned(words[1]) != first ||
        parse_unsigned(words[2]).value_or(0) < first)
      return {};
    variables.push_back({std::string(words[0]), *parse_unsigned(words[2])});
  }
  return variables;
}

bool names_index(const Input& input) { return input.name().ends_with("index.txt"); }

void scan_coda(const Input& input, Findings& findings) {
  const auto partner = input.neighbour(coda_partner(input.name()));
  if (!partner)
    throw InputError(
        "a chain of JAGS, such as CODAchain1.txt, needs its index beside it, and an index its "
        "first chain");
  const std::vector<CodaVariable> variables =
      read_coda_index(names_index(input) ? input : *partner);
  if (variables.empty())
    throw InputError("its index is not lines of a name, a first line and a last line");
  auto variable = variables.begin();
  std::optional<Rows> rows;
  std::vector<std::string_view> words;
  (names_index(input) ? *partner : input).for_each_line([&](std::string_view line) {
    split_into(line, words);
    if (words.empty()) return;
    if (variable == variables.end()) throw InputError("the chain is longer than its index says");
    if (!rows)
      rows.emplace(findings, std::vector<Heading>{{"iteration", Role::kKey}, {variable->name}});
    ++findings.line;
    rows->add(words);
    if (findings.line < variable->last_line) return;
    ++variable;
    rows.reset();
  });
  if (variable != variables.end()) throw InputError("the chain is shorter than its index says");
}

bool is_coda(const Input& input) {
  const std::string name = coda_partner(input.name());
  const auto partner = name.empty() ? std::nullopt : input.neighbour(name);
  return partner ? !read_coda_index(names_index(input) ? input : *partner).empty()
                 : !name.empty() && Path(name).filename().string().starts_with("CODA");
}

}  // namespace

const Format coda_format{
    .name = "coda", .title = "a chain of JAGS", .recognises = is_coda, .scan = scan_coda};

}  // namespace mrip
