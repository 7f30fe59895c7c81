// What the mergers of text tables share: reading one, and writing rows in one clean form.
#pragma once

#include <string>

#include "mrip/base/text/table.h"
#include "mrip/collect/mergers/merger.h"
#include "mrip/formats/cells.h"

namespace mrip {

/// An output with nothing in it has no header and no rows. Throws InputError.
Cells read_output_table(const Output& output, const MergeInput& input);

/// By its name, or by its number from 0. These two throw InputError.
std::size_t find_column(const Table& table, const std::string& name);
std::vector<double> numbers_in(const Table& table, std::size_t column, Decimal declared);

/// A cell with a decimal point and plain digits if it is a number, and safe for a spreadsheet if
/// not. Throws InputError for a number with two meanings.
std::string clean_cell(const std::string& cell, Decimal decimal);

/// Columns stay between tabs or spaces if they came so; any others get commas.
std::string row_text(const Strings& clean_cells, char input_delimiter);

/// The names, which are not yet safe for a spreadsheet, as the first lines of such a file.
std::string header_text(Strings names, const Cells& like);

/// "the columns 'x', 'y'", or "2 unnamed columns".
std::string columns_text(const Strings& header, std::size_t width);
/// "line 3, column 'x'".
std::string cell_place(const Table& table, const Table::Row& row, std::size_t column);

}  // namespace mrip
