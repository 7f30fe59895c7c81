#include "support/helpers.h"

#include "mrip/base/system/process.h"

namespace mrip {

testing::AssertionResult has_words(std::string_view text, std::string_view words) {
  if (text.find(words) != std::string_view::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "\"" << words << "\" is not in: " << text;
}

testing::AssertionResult refuses(const std::function<void()>& action, std::string_view words) {
  try {
    action();
  } catch (const InputError& error) {
    return has_words(error.what(), words);
  }
  return testing::AssertionFailure() << "it was accepted";
}

Path FolderTest::write(const std::string& name, std::string_view bytes, unsigned mode) const {
  make_folders(path(name).parent_path());
  File::create(path(name), mode).write(bytes);
  return path(name);
}

std::string output_of(const Strings& command) {
  const Reply reply = run_command({command});
  EXPECT_TRUE(reply.status.ok()) << reply.complaint();
  return reply.output;
}

std::vector<Strings> data_rows(const std::string& name) {
  const std::string text = read_file(Path(MRIP_SOURCE_DIR) / "tests/data" / name, 1U << 20U);
  std::vector<Strings> rows;
  for (const std::string_view line : split(text, '\n')) {
    const auto words = split_words(line.substr(0, line.find('#')));
    if (!words.empty()) rows.emplace_back(words.begin(), words.end());
  }
  EXPECT_FALSE(rows.empty());
  return rows;
}

std::string as_utf16(std::string_view ascii, bool big_endian, bool with_mark) {
  std::string bytes;
  if (with_mark) bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

}  // namespace mrip
