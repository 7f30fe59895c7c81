#include "printer.h"

#include <unistd.h>

#include <algorithm>

#include "mrip/base/text/json.h"
#include "mrip/stats/estimate_text.h"

namespace mrip::cli {
namespace {

void print_line(const Json& json) {
  print(json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n');
}

std::string advice(const Standing& standing, const std::string& folder) {
  switch (standing.next) {
    case Standing::Step::kMend:
      return "Next: mend the campaign and 'mrip run' it again; or unchanged, mrip retry " + folder;
    case Standing::Step::kRetry:
      return "Next: mrip retry " + folder;
    case Standing::Step::kSubmit:
      return "Next: mrip submit " + folder;
    case Standing::Step::kMerge:
      return "Next: mrip merge " + folder;
    case Standing::Step::kWait:
      break;
  }
  return standing.is_busy ? "Another mrip command is at work on it. To stop: mrip cancel " + folder
                          : "";
}

}  // namespace

void print_diagnostic(const Diagnostic& diagnostic) {
  note((diagnostic.severity() == Severity::kNote ? "Note: " : "Warning: ") +
       diagnostic.message_with_aside());
}

std::string standing_text(const Standing& standing, const Bundle& bundle) {
  std::vector<Strings> rows;
  for (const auto& [state, count] : standing.counts) {
    if (count > 0 || state != "unsubmitted") rows.push_back({"  " + state, std::to_string(count)});
  }
  for (const auto& [backend, done] : standing.done_by) {
    if (bundle.plan().backends.size() > 1 && !backend.empty())
      rows.push_back({"  done by " + backend, std::to_string(done)});
  }
  if (standing.seconds_left.value_or(0) > 0)
    rows.push_back({"  time left", "about " + format_duration(*standing.seconds_left)});
  std::string text =
      formatted("{}: {} on {}\n{}", bundle.campaign().name, counted(standing.total, "replication"),
                join(bundle.plan().backends, ", "), aligned(rows));
  if (!standing.provisional.results.empty())
    text += "Provisional, and biased if the quicker replications differ from the rest:\n" +
            standing.provisional.table;
  for (const Strings& lines :
       {standing.troubles, standing.remarks, Strings{advice(standing, bundle.as_typed())}}) {
    for (const std::string& line : lines) text += line.empty() ? "" : line + '\n';
  }
  return text;
}

Option json_option() {
  return {"--json", "", "Print each event as a line of JSON", Option::Kind::kFlag};
}

Printer::Printer(const Arguments& arguments)
    : is_json_(arguments.has("--json")), workers_(arguments.workers()) {}

StudyOptions Printer::options() {
  return {workers_, is_json_ || isatty(STDERR_FILENO) != 0, [this](const Event& event) {
            if (is_json_) return print_json(event);
            std::visit([this](const auto& one) { this->show(one); }, event);
          }};
}

int Printer::guard(const std::function<void()>& command) {
  try {
    command();
  } catch (const Error& error) {
    const bool is_input = dynamic_cast<const InputError*>(&error) != nullptr;
    if (is_json_)
      print_line({{"event", "error"}, {"exit_code", is_input ? 2 : 1}, {"message", error.what()}});
    throw;
  }
  return 0;
}

void Printer::print_json(const Event& event) {
  if (const auto* progress = std::get_if<Progress>(&event)) {
    if (printed_ == *progress ||
        (progress->done < progress->total && Clock::now() < next_progress_))
      return;
    printed_ = *progress;
    next_progress_ = Clock::now() + std::chrono::milliseconds(200);
  }
  if (const auto* merged = std::get_if<MergeDone>(&event)) {
    for (const Diagnostic& one : merged->outcome.diagnostics) print_line(event_to_json(one));
  }
  print_line(event_to_json(event));
}

void Printer::show(const Progress& progress) {
  if (std::exchange(work_, progress.work) != progress.work)
    bar_.emplace(std::string(Progress::kWorks[progress.work]));
  bar_->show(progress.done, progress.total,
             progress.failed == 0 ? "" : formatted(", {} failed", progress.failed), estimate_);
}

void Printer::show(const Provisional& provisional) {
  const Provisional::Result& first = provisional.results.front();
  const Strings cells = estimate_cells(first.estimate);
  estimate_ = formatted("; provisional {} {} +- {}{}", first.name, cells[0], cells[1],
                        first.parameters.empty() ? "" : " at " + first.parameters);
}

void Printer::show(const MergeDone& merged) {
  bar_.reset();
  work_.reset();
  print(merged.outcome.table);
  // The gravest come last, where the eye falls.
  std::for_each(merged.outcome.diagnostics.rbegin(), merged.outcome.diagnostics.rend(),
                print_diagnostic);
  note(formatted("{} in {}", merged.outcome.complete ? "Merged" : "Merged PARTIALLY",
                 merged.folder));
}

}  // namespace mrip::cli
