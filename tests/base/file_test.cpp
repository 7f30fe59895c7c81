#include "mrip/base/files/file.h"

#include <thread>

#include "mrip/base/system/process.h"
#include "support/helpers.h"

namespace mrip {
namespace {

using FileTest = FolderTest;

TEST_F(FileTest, AnAbandonedAtomicFileLeavesTheOldOne) {
  write("a", "old");
  {
    AtomicFile file(path("a"));
    file.write(std::string(1U << 20U, 'x'));
  }
  EXPECT_EQ(read_file(path("a"), 10), "old");
  EXPECT_EQ(list_folder(path("")).size(), 1U);
}

TEST_F(FileTest, TheSizeLimitHoldsForEndlessInputToo) {
  EXPECT_TRUE(refuses([&] { read_file(write("a", "12345"), 4); }, "larger than 4 bytes"));
  EXPECT_TRUE(refuses([] { read_file("/dev/zero", 1U << 20U); }, "larger than 1 MiB"));
  EXPECT_TRUE(refuses([&] { read_file(path(""), 4); }, "it is a folder"));
}

TEST_F(FileTest, RemovingATreeFollowsNoLink) {
  write("keep/precious", "x");
  write("tree/inner/file", "x");
  make_link(path("keep"), path("tree/link"));
  remove_tree(path("tree"));
  EXPECT_FALSE(path_exists(path("tree")));
  EXPECT_TRUE(path_exists(path("keep/precious")));
}

TEST_F(FileTest, AFolderThatAppearsWhileItIsListedIsNoError) {
  const Path folder = path("records");
  const std::jthread other_worker([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      make_folders(folder);
      remove_tree(folder);
    }
  });
  for (int i = 0; i < 100'000; ++i) ASSERT_TRUE(list_folder(folder).empty());
  EXPECT_THROW(list_folder(write("plain", "")), Error);
}

TEST_F(FileTest, AProgramThatCannotStartSaysWhy) {
  const auto reason = [](const Path& program) -> std::string {
    try {
      return run_command({{program.string()}}).output;
    } catch (const Error& error) {
      return error.what();
    }
  };
  EXPECT_TRUE(has_words(reason("no-such-program"), "no such program in PATH"));
  EXPECT_TRUE(has_words(reason(write("crlf", "#!/bin/sh\r\n", kExecutableMode)), "CRLF"));
  EXPECT_TRUE(has_words(reason(write("bare", "echo\n", kExecutableMode)), "#! line"));
  EXPECT_TRUE(has_words(reason(write("plain", "#!/bin/sh\n")), "Permission denied"));
}

TEST(Process, ASilentCommandIsStopped) {
  const Reply reply = run_command({{"sleep", "60"}}, Seconds(0.1));
  EXPECT_FALSE(reply.status.ok());
  EXPECT_TRUE(has_words(reply.complaint(), "no answer"));
}

TEST(Process, AnIdentityEndsWithItsProcess) {
  Process process(Command{{"sleep", "60"}});
  const std::string identity = process_identity(process.id());
  EXPECT_EQ(find_process(identity), process.id());
  EXPECT_FALSE(find_process(identity + "-elsewhere"));
  EXPECT_EQ(process.stop(Seconds(5)).string(), "signal 15 (Terminated)");
  EXPECT_FALSE(find_process(identity));
}

}  // namespace
}  // namespace mrip
