#include "mrip/formats/findings.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/plain_number.h"
#include "mrip/stats/tally.h"

namespace mrip {
namespace {

using Choice = TableChoice::Kind;

constexpr std::string_view kChooseTable =
    R"(say which counts with table = "last", "all" or a number from 0 in [[outputs]])";

void forget(Findings::Slot& slot) { slot = {{slot.last.name}}; }

void tally_pending(Findings::Slot& slot) {
  if (!slot.tally) slot.tally = std::make_shared<Tally>();
  slot.tally->add(slot.pending);
  slot.pending.clear();
}

}  // namespace

Findings::Slot* Findings::known_slot(std::string_view name) {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : found->second;
}

Findings::Slot* Findings::slot(std::string_view name) {
  if (Slot* known = known_slot(name)) return known;
  const bool is_pattern = std::ranges::any_of(
      options_.patterns, [&](const auto& entry) { return entry.first == name; });
  if (keep_ == Keep::kRows || (options_.names_results() && !options_.lists(name) && !is_pattern))
    return nullptr;
  if (slots_.size() == kMaxResults)
    throw InputError(
        "it has more than {} different results, the limit; list those that you want with results = "
        "[...] in [[outputs]]",
        kMaxResults);
  Slot& added = slots_.emplace_back(Slot{{std::string(name)}});
  by_name_.emplace(name, &added);
  return &added;
}

void Findings::add(Slot* slot, double value, std::string_view unit, bool in_table) {
  constexpr std::size_t kMostPending = 2048;
  if (slot == nullptr) return;
  if (in_table && slot->table != tables_) {
    if (slot->table != 0 && choice_ == Choice::kLast) forget(*slot);
    slot->in_several_tables = slot->table != 0;
    slot->table = tables_;
  }
  Reading& last = slot->last;
  if (last.unit != unit) {
    if (slot->count > 0) slot->all_equal = false;
    if (slot->count > 0 && slot->first_fault.empty() && (in_table || options_.repeated))
      slot->first_fault = formatted("it is given in both {} and {}", quote(last.unit), quote(unit));
    last.unit = unit;
  }
  slot->all_equal = slot->all_equal && (slot->count == 0 || last.value == value);
  slot->all_in_tables = slot->all_in_tables && in_table;
  ++slot->count;
  last.value = value;
  last.fault.clear();
  last.is_void = false;
  if (options_.repeated ? options_.repeated == Repeated::kLast : !slot->all_in_tables) return;
  slot->pending.push_back(value);
  if (slot->pending.size() == kMostPending) tally_pending(*slot);
}

void Findings::add(Slot* slot, const Number& number, std::string_view unit, bool in_table) {
  try {
    if (slot != nullptr) add(slot, number.finite_value(), unit, in_table);
  } catch (const InputError& error) {
    if (in_table) add(slot, 0, slot->last.unit, true);  // so that the fault belongs to this table
    // Fortran's asterisks are a number that did not fit.
    add_fault(slot, error.what(),
              number.kind == Number::Kind::kNotFinite &&
                  std::ranges::any_of(number.text, is_letter) &&
                  std::ranges::none_of(number.text, is_digit));
  }
}

void Findings::add_fault(Slot* slot, std::string_view fault, bool is_void) {
  if (slot == nullptr) return;
  slot->all_faults_void = slot->all_faults_void && is_void;
  slot->last.is_void = is_void;
  ++slot->count;
  slot->last.fault = line == 0 ? std::string(fault) : formatted("line {}: {}", line, fault);
  if (slot->first_fault.empty()) slot->first_fault = slot->last.fault;
}

void Findings::add_unread(std::string_view text) {
  constexpr std::size_t kMostExamples = 4;
  constexpr std::size_t kLongest = 100;
  if (++unread_.count > kMostExamples) return;
  text = trim(text);
  unread_.examples.push_back(repair_utf8(text.substr(0, kLongest)) +
                             (text.size() > kLongest ? "..." : ""));
}

void Findings::end_table() const {
  // With "last", an earlier table may well be shorter.
  if (rows_ > 0 && rows_ <= options_.skip && is_table_chosen())
    throw InputError("skip = {} leaves nothing of table {}, which has {}", options_.skip,
                     tables_ - 1, counted(rows_, "row"));
}

void Findings::begin_table(std::vector<Heading> headings, bool is_stage) {
  constexpr std::size_t kMostShown = 100;
  if (is_stage && choice_ == Choice::kLastStage) choice_ = Choice::kLast;
  if (choice_ != Choice::kLast) end_table();
  ++tables_;
  rows_ = 0;
  stages_ += is_stage ? 1 : 0;
  if (is_stage && choice_ == Choice::kLast) {
    for (Slot& slot : slots_) {
      if (slot.table != 0) forget(slot);
    }
  }
  if (keep_ == Keep::kRows && choice_ == Choice::kLast) kept_.clear();
  if ((keep_ == Keep::kRows && is_table_chosen()) ||
      (keep_ == Keep::kHeadings && kept_.size() < kMostShown))
    kept_.push_back({std::move(headings)});
}

void Findings::keep_row(std::span<const std::string_view> cells) {
  constexpr std::size_t kMostCells = 1U << 25U;
  if (keep_ != Keep::kRows) return;
  if (rows_ * cells.size() > kMostCells)
    throw InputError("a table has more than {} cells, the limit", kMostCells);
  kept_.back().rows.push_back({line, {cells.begin(), cells.end()}});
}

Reading Findings::settle(Slot& slot) const {
  Reading reading = slot.last;
  if (options_.repeated == Repeated::kLast) return reading;
  reading.fault = slot.first_fault;
  // A column with only some NaN among its rows is not simply absent.
  reading.is_void =
      !reading.fault.empty() && slot.all_faults_void && slot.count <= (slot.table != 0 ? 2 : 1);
  const bool is_doubtful =
      slot.table != 0 &&
      (stages_ > 1 || (slot.in_several_tables && !options_.repeated && !slot.all_equal));
  if (is_doubtful && (choice_ == Choice::kUnsaid || choice_ == Choice::kLastStage))
    reading.fault =
        formatted("{}; {}",
                  stages_ > 1 ? formatted("the file has {} tables", stages_)
                              : "its rows come in several tables, or with other text between them",
                  kChooseTable);
  if (slot.count == 1 || !reading.fault.empty()) return reading;
  if (!options_.repeated && !slot.all_in_tables) {
    reading.is_repeated = !slot.all_equal;
    return reading;
  }
  tally_pending(slot);
  reading.value = options_.repeated == Repeated::kSum ? slot.tally->sum() : slot.tally->mean();
  reading.is_row_mean = !options_.repeated && !slot.all_equal;
  if (!std::isfinite(reading.value)) reading.fault = "the sum of its values is too large";
  return reading;
}

std::vector<Reading> Findings::readings() {
  end_table();
  if (choice_ == Choice::kNumbered && options_.table.number >= tables_)
    throw InputError("table = {} counts from 0, and it has {}", options_.table.number,
                     counted(tables_, "table"));
  std::vector<Reading> all;
  for (Slot& slot : slots_) {
    if (slot.count > 0) all.push_back(settle(slot));
  }
  return all;
}

FoundTable Findings::chosen_table() {
  readings();
  if (kept_.empty()) throw InputError("there is no table in it");
  if (kept_.size() > 1 && choice_ != Choice::kAll)
    throw InputError("it has {} tables; {}", kept_.size(), kChooseTable);
  FoundTable whole = std::move(kept_.front());
  for (FoundTable& table : std::span(kept_).subspan(1)) {
    if (!std::ranges::equal(table.headings, whole.headings, {}, &Heading::name, &Heading::name))
      throw InputError("its tables have different columns; choose one by its number with 'table'");
    std::ranges::move(table.rows, std::back_inserter(whole.rows));
  }
  return whole;
}

Rows::Rows(Findings& findings, const std::vector<Heading>& headings, bool is_stage)
    : findings_(findings), headings_(headings) {
  if (headings.size() > kMaxTableColumns)
    throw InputError("a table has more than {} columns, the limit", kMaxTableColumns);
  findings.begin_table(headings, is_stage);
  for (const Heading& heading : headings) {
    const bool is_wanted = is_quantity(heading.role) ||
                           (heading.role != Role::kText && findings.options().lists(heading.name));
    slots_.push_back(is_wanted ? findings.slot(heading.name) : nullptr);
  }
}

void Rows::add(std::span<const std::string_view> cells, std::string_view label) {
  if (cells.size() != width())
    throw InputError("line {} has {}, but the table has {}", findings_.line,
                     counted(cells.size(), "cell"), counted(width(), "column"));
  if (!findings_.begin_row()) return;
  findings_.keep_row(cells);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    Findings::Slot* slot = label.empty() || !is_quantity(headings_[i].role)
                               ? slots_[i]
                               : findings_.slot(formatted("{}[{}]", headings_[i].name, label));
    if (slot == nullptr || cells[i].empty()) continue;
    if (const auto value = plain_number(cells[i])) {
      findings_.add(slot, *value, headings_[i].unit, true);
    } else {
      findings_.add(slot,
                    parse_number(cells[i], Decimal::kPoint)
                        .value_or(Number{Number::Kind::kNotFinite, 0, cells[i]}),
                    headings_[i].unit, true);
    }
  }
}

}  // namespace mrip
