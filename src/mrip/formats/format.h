// A format of simulators' outputs (docs/formats.md). Each is one file, with its signature, its
// grammar and its writer, and has one line in list.inc. A reader takes all of its file, or refuses
// it.
//
// A format offers only what makes sense for it: results, a table, an array, or a document to pool.
// It never merges, and knows nothing of campaigns or bundles.
#pragma once

#include <string_view>

#include "mrip/formats/array.h"
#include "mrip/formats/findings.h"

namespace mrip {

/// All readers throw InputError.
struct Format {
  std::string_view name;
  /// For messages: "a LAMMPS log".
  std::string_view title;
  bool (*recognises)(const Input&) = nullptr;
  /// Named numbers and tables. If it is null, they come from the document or the array.
  void (*scan)(const Input&, Findings&) = nullptr;
  Document (*document)(const Input&, const ReadOptions&) = nullptr;
  ArrayFile (*array)(const Input&, const ReadOptions&) = nullptr;
  /// It is one of the general readers, which take any text.
  bool is_general = false;
  /// Why `pool` cannot write it, although it has a document.
  std::string_view why_not_pooled{};
};

#define MRIP_FORMAT(file) extern const Format file##_format;
#include "mrip/formats/list.inc"
#undef MRIP_FORMAT

Strings format_names();
const Format& find_format(std::string_view name);
/// The one that the options name, or else the first that recognises the file. Refuses by name what
/// is known and cannot be read.
const Format& format_of(const Input& input, const ReadOptions& options);

/// Each quantity's numbers as results.
void scan_document(const Document& document, Findings& findings);
/// With the format's reader, and with the options' patterns.
void read_results(const Format& format, const Input& input, Findings& findings);

}  // namespace mrip
