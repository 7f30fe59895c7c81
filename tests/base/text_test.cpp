#include "mrip/base/text/text.h"

#include "mrip/base/text/encoding.h"
#include "mrip/base/text/quoting.h"
#include "support/helpers.h"

namespace mrip {
namespace {

using namespace std::string_literals;

TEST(Encoding, EveryWayOfSavingGivesTheSameText) {
  const std::string text = "a = 1\nb = 2\n";
  const std::string windows = "a = 1\r\nb = 2\r\n";
  for (const std::string& bytes :
       {text, windows, "a = 1\rb = 2\r"s, "a = 1\r\r\nb = 2\r\r\n"s, "\xEF\xBB\xBF" + windows,
        windows + "\x1A", as_utf16(windows, false, true), as_utf16(windows, true, true),
        as_utf16(windows, false, false), as_utf16(text, true, false)}) {
    EXPECT_EQ(decode_text(bytes), text);
  }
}

TEST(Encoding, WideCharactersBecomeUtf8) {
  EXPECT_EQ(decode_text("\xFF\xFE\xE9\x00\xAC\x20\x3D\xD8\x00\xDE"s), "é€😀");
  EXPECT_EQ(decode_text("\x00\x00\xFE\xFF\x00\x01\xF6\x00"s), "😀");
}

TEST(Encoding, LegacyBytesAreMarkedAndRefusedWhereTheyMatter) {
  EXPECT_EQ(repair_utf8("caf\xE9 é \xC0\xAF \xED\xA0\x80"),
            "caf\uFFFD é \uFFFD\uFFFD \uFFFD\uFFFD\uFFFD");
  EXPECT_TRUE(refuses([] { require_utf8(repair_utf8("caf\xE9")); }, "save the file as UTF-8"));
}

TEST(Quoting, TheShellGivesBackEveryWord) {
  for (const std::string word :
       {"", "a b", "it's", "$HOME", "`id`", "a;b", "\"", "é\n*", "~", "a=b", "\\"}) {
    EXPECT_EQ(output_of({"sh", "-c", "printf %s " + shell_word(word)}), word);
  }
}

TEST(Quoting, CsvCellsAreNeverFormulas) {
  EXPECT_EQ(csv_text("=1+1"), "'=1+1");
  EXPECT_EQ(csv_text("@a,\"b\""), R"("'@a,""b""")");
  EXPECT_EQ(csv_text("plain text"), "plain text");
  EXPECT_EQ(xml_text("<a b=\"&\">"), "&lt;a b=&quot;&amp;&quot;&gt;");
}

TEST(Suggest, NamesTheNearWordOrElseAll) {
  EXPECT_EQ(suggest("replicatons", {"name", "replications"}), "did you mean 'replications'?");
  EXPECT_EQ(suggest("zzz", {"name", "replications"}), "the choices are name, replications");
}

}  // namespace
}  // namespace mrip
