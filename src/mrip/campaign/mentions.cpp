#include "mrip/campaign/mentions.h"

#include <algorithm>
#include <utility>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/encoding.h"
#include "mrip/campaign/command_words.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {
namespace {

std::string contents_if_small(const Path& file) {
  return is_plain_file(file) && size_of_file(file) <= kMaxTemplateSize
             ? read_file(file, kMaxTemplateSize)
             : "";
}

void find_variables(std::string_view text, std::set<std::string>& variables) {
  const auto is_in_name = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
  for (std::size_t at = 0; (at = text.find("MRIP_")) != std::string_view::npos;) {
    text.remove_prefix(at);
    text.remove_prefix(
        variables.emplace(text.begin(), std::ranges::find_if_not(text, is_in_name)).first->size());
  }
}

}  // namespace

Mentions::Mentions(const CampaignFile& written) : written_(written) {
  const Campaign& campaign = written.campaign;
  add_text(join(campaign.command, "\n"), "the command");
  for (const auto& [name, value] : campaign.environment.variables) add_text(value, "[environment]");
  for (const InputFile& file : campaign.files) {
    if (file.is_template)
      add_text(decode_text(read_file(written_.source_of(file), kMaxTemplateSize)),
               quote(file.name));
    if (!file.is_template) unread_.push_back(written_.source_of(file));
  }
  for (const CommandWord& word : command_words(campaign.command)) {
    if (word.text.starts_with('/')) {
      unread_.emplace_back(word.text);
    } else if (word.role == CommandWord::Role::kProgram) {
      unread_.push_back(find_program(word.text).value_or(""));
    }
  }
}

void Mentions::add_text(const std::string& text, const std::string& place) {
  for (const Braced& word : braced_words(text))
    uses_.insert({std::string(word.name), std::string(word.suffix()), place});
  find_variables(text, variables_);
}

const std::set<std::string>& Mentions::variables() const {
  for (const Path& file : std::exchange(unread_, {}))
    find_variables(contents_if_small(file), variables_);
  return variables_;
}

bool Mentions::has_placeholder(const std::string& name) const {
  return std::ranges::any_of(uses_, [&](const Use& use) {
    return use.name == name &&
           (use.suffix.size() < 2 ? use.suffix != ":" : ValueFormat::parse(use.suffix).has_value());
  });
}

bool Mentions::asks_for(const std::string& name, const std::string& variable) const {
  if (has_placeholder(name)) return true;
  // A compiled program's strings may follow each other without a gap, as Go's and Fortran's do.
  const auto next = variables().lower_bound(variable);
  return next != variables_.end() && next->starts_with(variable);
}

bool Mentions::asks_for_parameter(const std::string& name) const {
  return asks_for(name, "MRIP_PARAMETER_" + name) ||
         std::ranges::any_of(
             WordList{"MRIP_", "MRIP_PARAMETER", "MRIP_PARAMETER_"},
             [&](std::string_view start) { return variables_.contains(std::string(start)); });
}

bool Mentions::has_any_of(const Strings& words) const {
  const auto is_in = [&](const std::string& text) {
    return std::ranges::any_of(
        words, [&](const std::string& word) { return text.find(word) != std::string::npos; });
  };
  return !words.empty() &&
         (std::ranges::any_of(written_.campaign.command, is_in) ||
          std::ranges::any_of(written_.campaign.files, [&](const InputFile& file) {
            return is_in(contents_if_small(written_.source_of(file)));
          }));
}

std::string Mentions::plain_file_with(const std::string& name) const {
  for (const InputFile& file : written_.campaign.files) {
    const std::string text = file.is_template ? "" : contents_if_small(written_.source_of(file));
    const std::vector<Braced> words = braced_words(text);
    if (std::ranges::count(words, name, &Braced::name) > 0) return file.name;
  }
  return {};
}

}  // namespace mrip
