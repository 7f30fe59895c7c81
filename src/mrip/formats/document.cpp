#include "mrip/formats/document.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/text/number.h"
#include "mrip/formats/input.h"
#include "mrip/formats/plain_number.h"

namespace mrip {

Role role_of_dataset(std::string_view name, const ReadOptions& options) {
  const auto is_it = [&](std::string_view listed) {
    return listed.substr(listed.starts_with('/') ? 1 : 0) == name;
  };
  return options.datasets.empty() || std::ranges::any_of(options.datasets, is_it) ? Role::kValue
                                                                                  : Role::kExtra;
}

void require_datasets(const Document& document, const ReadOptions& options) {
  Strings names;
  for (const Block& block : document.blocks)
    names.push_back(block.name.empty() ? block.columns.front().name : block.name);
  for (const std::string& listed : options.datasets) {
    if (std::ranges::count(names, listed.substr(listed.starts_with('/') ? 1 : 0)) == 0)
      throw InputError("it has no dataset {}; {}", quote(listed), suggest(listed, names));
  }
}

std::string number_text(double number) {
  return number == std::trunc(number) && std::abs(number) < 1e18 ? formatted("{:.0f}", number)
                                                                 : formatted("{}", number);
}

void append_row(Block& block, std::span<const std::string_view> cells, std::size_t line) {
  if (cells.size() != block.columns.size())
    throw InputError("line {} has {}, but the table has {}", line, counted(cells.size(), "cell"),
                     counted(block.columns.size(), "column"));
  for (std::size_t i = 0; i < cells.size(); ++i) {
    auto value = plain_number(trim(cells[i]));
    // Fortran has exponents of its own.
    if (const auto other = value ? std::nullopt : parse_number(cells[i], Decimal::kPoint);
        other && other->kind == Number::Kind::kFinite)
      value = other->value;
    if (!value) throw InputError("line {}: {} is not a finite number", line, quote(cells[i]));
    block.columns[i].numbers.push_back(*value);
  }
}

std::string rows_text(const Block& block, std::string_view separator, std::string_view end) {
  std::string text;
  for (std::size_t row = 0; row < block.rows(); ++row) {
    std::string_view before;
    for (const DataColumn& column : block.columns) {
      if (!column.is_helper)
        text.append(std::exchange(before, separator)).append(number_text(column.numbers[row]));
    }
    text += end;
  }
  return text;
}

std::string name_with(const std::string& name, std::string_view word) {
  const Path plain = without_gz(name);
  return (plain.parent_path() / formatted("{}.{}{}{}", plain.stem(), word, plain.extension(),
                                          name.ends_with(".gz") ? ".gz" : ""))
      .string();
}

void make_text_file(const FileMaker& make, const std::string& name, std::string_view text) {
  make(name, [&](const ByteSink& sink) { sink(text); });
}

}  // namespace mrip
