#include "matrix_market.h"

#include <algorithm>
#include <array>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"
#include "number_lines.h"

namespace expmv {
namespace {

using Mirror = Entries::Mirror;
using mrip::InputError;

class MarketReader {
 public:
  explicit MarketReader(bool may_be_list) : may_be_list_(may_be_list) {}

  void take(std::string_view line) {
    if (stage_ == Stage::kBanner && read_banner(line)) return;
    if (is_comment(line)) return;
    fields_.split(line, stage_ == Stage::kSizes || (stage_ == Stage::kEntries && is_coordinate_));
    if (fields_.size() == 0) return;
    if (stage_ == Stage::kSizes) return read_sizes();
    if (stage_ != Stage::kEntries) return read_list_line(line);
    if (is_coordinate_) return read_coordinate_entry();
    for (std::size_t i = 0; i < fields_.size(); ++i) read_array_entry(fields_.real(i));
  }

  Entries finish() {
    if (stage_ == Stage::kBanner || stage_ == Stage::kSizes) throw InputError("it has no numbers");
    if (stage_ == Stage::kEntries && seen_ < expected_)
      throw InputError("it ends after {} of its {} entries", seen_, expected_);
    if (seen_ > 1 && std::ranges::max(numbered_lines_) == seen_)
      throw InputError(
          "its lines could be row numbers and values, or have decimal commas; save one column with "
          "decimal points");
    if (entries_.mirror != Mirror::kNone) require_one_side();
    return std::move(entries_);
  }

 private:
  enum class Stage { kBanner, kSizes, kEntries, kList };

  bool read_banner(std::string_view line) {
    std::string lower = mrip::to_lower(line);
    std::ranges::replace_if(
        lower, [](char c) { return c == ',' || c == ';' || c == '"'; }, ' ');
    const auto words = mrip::split_words(lower);
    if (words.empty() || (words[0] != "%%matrixmarket" && words[0] != "%matrixmarket"))
      return false;
    const auto word = [&](std::size_t i, mrip::WordList choices) {
      const std::string_view found = i < words.size() ? words[i] : (i == 4 ? "general" : "");
      if (!mrip::is_among(found, choices))
        throw InputError("the banner has {} in place of one of: {}", mrip::quote(found),
                         mrip::join({choices.begin(), choices.end()}, " "));
      return found;
    };
    word(1, {"matrix"});
    is_coordinate_ = word(2, {"coordinate", "array"}) == "coordinate";
    is_pattern_ =
        (is_coordinate_ ? word(3, {"real", "double", "integer", "unsigned-integer", "pattern"})
                        : word(3, {"real", "double", "integer", "unsigned-integer"})) == "pattern";
    const std::string_view symmetry =
        word(4, {"general", "symmetric", "skew-symmetric", "hermitian"});
    if (symmetry != "general")
      entries_.mirror = symmetry[1] == 'k' ? Mirror::kNegated : Mirror::kSame;
    stage_ = Stage::kSizes;
    return true;
  }

  void read_sizes() {
    if (fields_.size() != (is_coordinate_ ? 3 : 2))
      throw InputError("expected the numbers of rows{}",
                       is_coordinate_ ? ", columns and entries" : " and columns");
    const std::uint64_t height = fields_.integer(0);
    const std::uint64_t width = fields_.integer(1);
    if (std::min(height, width) == 0 || std::max(height, width) > kMostRows)
      throw InputError("a matrix must have from 1 to {} rows and columns", kMostRows);
    if (entries_.mirror != Mirror::kNone && height != width)
      throw InputError("a symmetric matrix must be square");
    entries_.height = static_cast<Index>(height);
    entries_.width = static_cast<Index>(width);
    row_ = first_row_of(0);
    const std::uint64_t triangle = (height - row_) * (height - row_ + 1) / 2;
    expected_ = is_coordinate_ ? fields_.integer(2)
                               : (entries_.mirror == Mirror::kNone ? height * width : triangle);
    if (expected_ > kMostEntries)
      throw InputError("a matrix may have {} entries at most", kMostEntries);
    stage_ = Stage::kEntries;
  }

  /// An array holds only the lower triangle of a mirrored matrix.
  Index first_row_of(Index column) const {
    return entries_.mirror == Mirror::kNone
               ? 0
               : column + (entries_.mirror == Mirror::kNegated ? 1 : 0);
  }

  void add(Index row, Index column, double value) {
    if (++seen_ > expected_)
      throw InputError("there are more than the {} entries announced", expected_);
    if (value == 0) return;
    if (row == column && entries_.mirror == Mirror::kNegated)
      throw InputError("a skew-symmetric matrix has only zeros on its diagonal");
    entries_.add(row, column, value);
  }

  void read_array_entry(double value) {
    add(row_, column_, value);
    if (++row_ == entries_.height) row_ = first_row_of(++column_);
  }

  void read_coordinate_entry() {
    if (fields_.size() != (is_pattern_ ? 2 : 3))
      throw InputError("expected a row{}",
                       is_pattern_ ? " and a column" : ", a column and a value");
    const auto index = [&](std::size_t field, Index most) {
      const std::uint64_t number = fields_.integer(field);
      if (number == 0 || number > most)
        throw InputError("the index {} is not from 1 to {}", number, most);
      return static_cast<Index>(number - 1);
    };
    const Index row = index(0, entries_.height);
    const Index column = index(1, entries_.width);
    add(row, column, is_pattern_ ? 1 : fields_.real(2));
  }

  void read_list_line(std::string_view line) {
    if (!may_be_list_) {
      throw InputError(
          "the file does not start with %%MatrixMarket and a plain space; write a matrix with "
          "scipy.io.mmwrite, or for an edge list, use --edges");
    }
    const bool is_title = !fields_.is_number(0) && fields_[0].find_first_of("0123456789+-.") > 0;
    if (stage_ == Stage::kBanner && is_title) {
      has_two_names_ = fields_.size() <= 2 && line.find(',') != std::string_view::npos;
      return;
    }
    if (!fields_.is_number(0) || (has_two_names_ && line.find(',') != std::string_view::npos))
      fields_.split(line, true);
    // With several on each line, they might be indices and values, or a matrix.
    if (stage_ == Stage::kList && (fields_.size() > 1 || seen_ < entries_.height))
      throw InputError(
          "a vector without a %%MatrixMarket banner must be one column or one row, with no row "
          "numbers");
    if (entries_.height + fields_.size() > kMostRows) throw InputError("the vector is too long");
    stage_ = Stage::kList;
    entries_.width = 1;
    for (const std::uint64_t first : {0U, 1U})
      numbered_lines_[first] += line.starts_with(mrip::formatted("{},", seen_ + first)) ? 1U : 0U;
    ++seen_;
    for (std::size_t i = 0; i < fields_.size(); ++i)
      entries_.add(entries_.height++, 0, fields_.real(i));
  }

  /// Some programs write both triangles under a symmetric banner, and others would double them.
  void require_one_side() const {
    const auto key = [&](std::size_t i) {
      const auto [low, high] = std::minmax(entries_.rows[i], entries_.columns[i]);
      return std::uint64_t{low} << 32U | high;
    };
    std::vector<std::uint64_t> above;
    for (std::size_t i = 0; i < entries_.rows.size(); ++i) {
      if (entries_.rows[i] < entries_.columns[i]) above.push_back(key(i));
    }
    std::ranges::sort(above);
    for (std::size_t i = 0; i < entries_.rows.size(); ++i) {
      if (entries_.rows[i] <= entries_.columns[i] || !std::ranges::binary_search(above, key(i)))
        continue;
      throw InputError(
          "it is symmetric, but has both ({0}, {1}) and ({1}, {0}); if it lists the whole matrix, "
          "write 'general' in its banner",
          entries_.rows[i] + 1, entries_.columns[i] + 1);
    }
  }

  bool may_be_list_;
  Stage stage_ = Stage::kBanner;
  bool is_coordinate_ = false;
  bool is_pattern_ = false;
  std::uint64_t expected_ = 0;
  std::uint64_t seen_ = 0;
  /// Where an array's next value goes.
  Index row_ = 0;
  Index column_ = 0;
  bool has_two_names_ = false;
  /// A list's lines that start with their own number and a comma, counting from 0 and from 1.
  std::array<std::uint64_t, 2> numbered_lines_{};
  Fields fields_;
  Entries entries_;
};

Entries read_market(const std::string& file, bool may_be_list) {
  MarketReader reader(may_be_list);
  for_each_line(file, [&](std::string_view line) { reader.take(line); });
  return mrip::at_place(file, [&] { return reader.finish(); });
}

std::vector<double> as_vector(const std::string& file, const Entries& entries, Index size) {
  if (std::min(entries.height, entries.width) != 1 ||
      std::max(entries.height, entries.width) != size)
    throw InputError("{} is {} by {}, but a vector of {} is needed", file, entries.height,
                     entries.width, size);
  std::vector<double> vector(size);
  for (std::size_t i = 0; i < entries.rows.size(); ++i)
    vector[entries.rows[i] + entries.columns[i]] += entries.value(i);
  return vector;
}

}  // namespace

Entries read_matrix(const std::string& file) {
  Entries entries = read_market(file, false);
  if (entries.height != entries.width)
    throw InputError("{} is {} by {}, but it must be square", file, entries.height, entries.width);
  return entries;
}

std::vector<double> read_vector(const std::string& file, Index size) {
  return as_vector(file, read_market(file, true), size);
}

LumpedMass read_lumped_mass(const std::string& file, Index size) {
  const Entries entries = read_market(file, true);
  std::vector<double> mass;
  if (entries.height == size && entries.width == size) {
    const Matrix matrix(entries, Matrix::Repeats::kAdd);
    for (Index row = 0; row < size; ++row) {
      double& sum = mass.emplace_back(0);
      for (auto at = matrix.starts[row]; at < matrix.starts[row + 1]; ++at) sum += matrix.value(at);
    }
  } else {
    mass = as_vector(file, entries, size);
  }
  if (const auto least = std::ranges::min_element(mass); !(*least > 0))
    throw InputError("{}: the mass of entry {} is {}, but it must be above zero", file,
                     least - mass.begin(), *least);
  return {std::move(mass), entries.height == entries.width && entries.rows != entries.columns};
}

}  // namespace expmv
