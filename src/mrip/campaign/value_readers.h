// What a key may hold. Each checks one value of the campaign file, and gives the text that the plan
// keeps.
#pragma once

#include <string>

namespace mrip {

class Entry;

namespace value {

/// Text, a number or a boolean.
std::string text(const Entry& entry);
std::string line(const Entry& entry);
/// Safe as it stands in a scheduler's directive, in JDL, and as an argument of ssh.
std::string word(const Entry& entry);
std::string boolean(const Entry& entry);
/// From 1.
std::string count(const Entry& entry);
std::string real(const Entry& entry);
std::string positive(const Entry& entry);
std::string duration(const Entry& entry);
std::string size(const Entry& entry);
/// Of the file that it names.
std::string contents(const Entry& entry);
std::string existing_file(const Entry& entry);

}  // namespace value
}  // namespace mrip
