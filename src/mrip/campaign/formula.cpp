#include "mrip/campaign/formula.h"

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "mrip/base/error.h"
#include "mrip/base/text/encoding.h"
#include "mrip/random/elementary.h"

namespace mrip {
namespace {

constexpr std::string_view kStandIn = "braced__";

double formula_log(double x) { return x > 0 && std::isfinite(x) ? portable_log(x) : std::log(x); }

/// Replaces each name in braces by a plain one, and notes what that stands for.
std::string without_braces(std::string_view text, std::map<std::string, std::string>& meanings) {
  std::string plain;
  for (std::size_t open = 0; (open = text.find('{')) != std::string_view::npos;) {
    const std::size_t close = text.find('}', open);
    if (close == std::string_view::npos) throw InputError("a {{ is not closed");
    const std::string stand_in = formatted("{}{}", kStandIn, meanings.size());
    meanings[stand_in] = text.substr(open + 1, close - open - 1);
    plain += formatted("{} {} ", text.substr(0, open), stand_in);
    text.remove_prefix(close + 1);
  }
  return plain.append(text);
}

}  // namespace

struct Formula::Compiled {
  mu::Parser parser;
  std::vector<double> values;
};

Formula::Formula(std::string_view text) : compiled_(std::make_unique<Compiled>()) {
  if (text.size() > kMaxSize)
    throw InputError("a formula may have {} characters at most", kMaxSize);
  std::map<std::string, std::string> meanings;
  const std::string plain = without_braces(text, meanings);
  std::string without_comparisons = plain;
  for (const char* comparison : {"<=", ">=", "!=", "=="})
    without_comparisons = replace_all(without_comparisons, comparison, " ");
  if (without_comparisons.find_first_of("=\"") != std::string::npos)
    throw InputError("a formula cannot hold = or \"; to compare, write ==");
  mu::Parser& parser = compiled_->parser;
  try {
    // Its own pi has 13 digits, and its logarithm's base depends on the release.
    parser.ClearConst();
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineFun("log", formula_log);
    parser.DefineFun("ln", formula_log);
    parser.DefineFun("exp", portable_exp);
    parser.EnableOptimizer(false);  // it would reorder the arithmetic
    parser.SetExpr(plain);
    const mu::varmap_type used = parser.GetUsedVar();
    compiled_->values.reserve(used.size());
    for (const auto& [word, unset] : used) {
      const std::string& name = meanings.contains(word) ? meanings.at(word) : word;
      const auto index = std::ranges::find(names_, name) - names_.begin();
      if (index == std::ssize(names_)) {
        names_.push_back(name);
        compiled_->values.push_back(1);
      }
      parser.DefineVar(word, compiled_->values.data() + index);
    }
    parser.Eval();
    if (parser.GetNumResults() != 1)
      throw InputError("a comma separates formulas; write decimals with a point");
  } catch (const mu::ParserError& error) {
    throw InputError(
        "{} is no formula: {}. Put a name with spaces or signs in braces, as in {{Kinetic En.}}",
        quote(text), repair_utf8(error.GetMsg().substr(0, error.GetMsg().find(" at "))));
  }
}

Formula::Formula(Formula&&) noexcept = default;
Formula::~Formula() = default;

double Formula::value(std::span<const double> values) const {
  // min() and comparisons would pass over a NaN.
  if (!std::ranges::all_of(values, [](double x) { return std::isfinite(x); })) return std::nan("");
  std::ranges::copy(values, compiled_->values.begin());
  return compiled_->parser.Eval();
}

}  // namespace mrip
