#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/text.h"

namespace mrip {

/// Passes if `action` throws an InputError whose message has `words` in it.
testing::AssertionResult refuses(const std::function<void()>& action, std::string_view words);
testing::AssertionResult has_words(std::string_view text, std::string_view words);

/// A test with a folder of its own.
class FolderTest : public testing::Test {
 protected:
  Path path(const std::string& name) const { return folder_.path() / name; }
  Path write(const std::string& name, std::string_view bytes, unsigned mode = kPlainMode) const;

 private:
  TemporaryFolder folder_{system_temporary_folder()};
};

/// What a program prints. The test fails if the program is missing or fails.
std::string output_of(const Strings& command);

/// The rows of tests/data/`name`, split at spaces, without comments.
std::vector<Strings> data_rows(const std::string& name);

std::string as_utf16(std::string_view ascii, bool big_endian, bool with_mark);

}  // namespace mrip
