// A LAMMPS log, or its screen output. Each `run` has a thermo table, which ends at "Loop time", in
// the style one, multi or yaml. Warnings and a fix's prints may stand between its rows.
//
// What the script prints itself is read as in any log. LAMMPS's own remarks, and its echo of the
// script, give results only if those are asked for by name.
#include <algorithm>

#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"
#include "mrip/formats/text/log_reader.h"

namespace mrip {
namespace {

Heading thermo_heading(std::string_view name) {
  return {
      std::string(name),
      is_among(name, {"Step", "Elapsed", "Elaplong"})
          ? Role::kKey
          : (is_among(name, {"CPU", "CPULeft", "T/CPU", "S/CPU"}) ? Role::kExtra : Role::kValue)};
}

bool starts_with_any(std::string_view line, std::string_view starts) {
  return std::ranges::any_of(split(starts, '|'),
                             [&](std::string_view start) { return line.starts_with(start); });
}

bool is_thermo_number(std::string_view word) {
  return plain_number(word) || is_among(word, {"nan", "-nan", "inf", "-inf"});
}

class LammpsLog {
 public:
  explicit LammpsLog(Findings& findings) : findings_(findings), others_(findings) {}

  void add(std::string_view line) {
    split_into(line, words_);
    if (words_.empty()) return;
    if (line.starts_with("Loop time of")) {
      end_record();
      rows_.reset();
      in_remarks_ = true;
    } else if (line.starts_with("ERROR")) {
      throw InputError("LAMMPS stopped: line {} is {}", findings_.line, quote(line));
    } else if (!add_row() && !add_multi(line) && !add_yaml(line) && !add_header()) {
      add_other(line);
    }
  }

  void finish() {
    if (rows_ || !record_.empty())
      throw InputError("its last thermo table has no end, so LAMMPS did not finish");
    others_.finish();
  }

 private:
  void begin_rows(std::span<const std::string_view> names) {
    std::vector<Heading> headings;
    std::ranges::transform(names, std::back_inserter(headings), thermo_heading);
    rows_.emplace(findings_, headings, true);
    expects_header_ = in_remarks_ = false;
  }

  bool add_row() {
    if (!rows_ || !record_.empty() || !is_thermo_number(words_[0])) return false;
    // A fix may print numbers of its own, but not just as many.
    if (words_.size() != rows_->width()) return false;
    rows_->add(words_);
    return true;
  }

  bool add_header() {
    const auto is_name = [](std::string_view word) {
      return is_letter(word[0]) && word.find_first_of("=:") == std::string_view::npos;
    };
    if (rows_ || !(expects_header_ || words_[0] == "Step") || !std::ranges::all_of(words_, is_name))
      return false;
    begin_rows(words_);
    return true;
  }

  bool add_multi(std::string_view line) {
    if (line.starts_with("------------") && words_.size() > 2 && words_[1] == "Step") {
      end_record();
      record_ = {{"Step", std::string(words_[2])}};
      return true;
    }
    if (record_.empty() || words_.size() % 3 != 0 || words_[1] != "=") return false;
    for (std::size_t i = 0; i < words_.size(); i += 3)
      record_.emplace_back(words_[i], words_[i + 2]);
    return true;
  }

  void end_record() {
    if (record_.empty()) return;
    std::vector<std::string_view> names;
    std::vector<std::string_view> cells;
    for (const auto& [name, value] : record_) {
      names.emplace_back(name);
      cells.emplace_back(value);
    }
    if (!rows_) begin_rows(names);
    rows_->add(cells);
    record_.clear();
  }

  bool add_yaml(std::string_view line) {
    const bool is_header = words_[0] == "keywords:" && !rows_;
    if (!is_header && !(rows_ && line.starts_with("  - [")))
      return is_among(line, {"---", "...", "data:"});
    std::string list(line.substr(line.find('[') + 1));
    std::ranges::replace_if(
        list, [](char c) { return c == ',' || c == ']' || c == '\''; }, ' ');
    if (is_header) begin_rows(split_words(list));
    if (!is_header) rows_->add(split_words(list));
    return true;
  }

  void add_other(std::string_view line) {
    constexpr std::string_view kRemarks =
        "LAMMPS|WARNING|OMP_NUM|Lattice spacing|Created|Reading|Neighbor list|Setting "
        "up|Generated|Per MPI rank|Memory usage|Total wall time|Minimization "
        "stats|Replicat|Finding|PPPM|Ewald|Displacing|Deleted|Changing|Loaded|System init|CITE-| ";
    if (starts_with_any(line, "Per MPI rank memory|Memory usage per processor"))
      expects_header_ = true;
    has_echo_ = has_echo_ || is_among(words_[0], {"units", "atom_style", "pair_style", "lattice",
                                                  "read_data", "read_restart", "boundary",
                                                  "dimension", "variable", "region", "include"});
    const bool is_printed =
        has_echo_ ? after_print_ || rows_ : !in_remarks_ && !starts_with_any(line, kRemarks);
    after_print_ = words_[0] == "print";
    if (rows_ && is_thermo_number(words_[0])) {
      findings_.add_unread(line);
    } else if (findings_.keep() != Findings::Keep::kRows && !after_print_ &&
               !line.starts_with("WARNING") && (is_printed || is_asked_for(line))) {
      others_.add(line);
    }
    if (starts_with_any(line, "Dangerous builds")) in_remarks_ = false;
  }

  bool is_asked_for(std::string_view line) const {
    return std::ranges::any_of(findings_.options().results, [&](const std::string& name) {
      const Findings::Slot* known = findings_.known_slot(name);
      return trim(line).starts_with(name) && (known == nullptr || known->table == 0);
    });
  }

  Findings& findings_;
  LogReader others_;
  std::vector<std::string_view> words_;
  std::optional<Rows> rows_;
  /// In the style multi, the names and values of one step.
  std::vector<std::pair<std::string, std::string>> record_;
  bool expects_header_ = false;
  bool in_remarks_ = false;
  bool has_echo_ = false;
  bool after_print_ = false;
};

void scan_lammps_log(const Input& input, Findings& findings) {
  LammpsLog log(findings);
  input.for_each_line([&](std::string_view line) {
    ++findings.line;
    log.add(line);
  });
  log.finish();
}

bool is_lammps_log(const Input& input) {
  const std::string_view head = input.text_head();
  return head.starts_with("LAMMPS (") ||
         head.substr(0, 4096).find("\nLAMMPS (") != std::string_view::npos ||
         head.find("\nLoop time of ") != std::string_view::npos ||
         head.find("\nPer MPI rank memory allocation") != std::string_view::npos;
}

}  // namespace

const Format lammps_log_format{.name = "lammps-log",
                               .title = "a LAMMPS log",
                               .recognises = is_lammps_log,
                               .scan = scan_lammps_log};

}  // namespace mrip
