// Every export is loaded by the program that it is for, and every import is saved by that program.
#include <CLHEP/Random/MTwistEngine.h>

#include <boost/random/mersenne_twister.hpp>
#include <random>
#include <sstream>

#include "mrip/status/generator.h"
#include "mrip/status/series.h"
#include "mrip/status/status_reader.h"
#include "mrip/status/status_writer.h"
#include "support/helpers.h"

namespace mrip {
namespace {

Status status_at(const std::string& generator, const Natural& index) {
  Status status{spaced_series(generator, {}, "1000"), index, {}};
  compute_statuses(status.series, {index, 1}, 1,
                   [&](WordSpan words) { status.words.assign(words.begin(), words.end()); });
  return status;
}

std::string text_of(const Status& status, std::string_view format) {
  return find_status_writer(status.series.generator, format).write(status);
}

std::mt19937 standard_after(std::uint64_t draws) {
  std::mt19937 engine;
  engine.discard(draws);
  return engine;
}

template <class Draw>
void expect_draws_after(std::uint64_t draws, Draw draw) {
  std::mt19937 expected = standard_after(draws);
  for (int i = 0; i < 1500; ++i) ASSERT_EQ(draw(), expected()) << i;
}

using FormatTest = FolderTest;

TEST_F(FormatTest, LibstdcxxAndBoostLoadCpp) {
  std::mt19937 standard(1);
  boost::random::mt19937 boosts(1);
  ASSERT_TRUE(std::istringstream(text_of(status_at("mt19937", 7), "cpp")) >> standard);
  ASSERT_TRUE(std::istringstream(text_of(status_at("mt19937", 7), "cpp")) >> boosts);
  expect_draws_after(7000, standard);
  expect_draws_after(7000, boosts);
}

TEST_F(FormatTest, ClhepLoadsAndSavesClhep) {
  CLHEP::MTwistEngine engine(1);
  engine.restoreStatus(write("in", text_of(status_at("mt19937", 7), "clhep")).c_str());
  expect_draws_after(7000, [&] { return static_cast<unsigned>(engine); });
  engine.saveStatus(path("out").c_str());
  const auto stream = find_generator("mt19937").open(read_status(path("out")).words);
  expect_draws_after(8500, [&] { return stream->word(); });
}

TEST_F(FormatTest, AStateHasOneChecksumHoweverItWasReached) {
  std::ostringstream by_libstdcxx;
  by_libstdcxx << standard_after(7000);
  boost::random::mt19937 boosts;
  boosts.discard(7000);
  std::ostringstream by_boost;
  by_boost << boosts;
  EXPECT_EQ(parse_status(by_libstdcxx.str()).checksum(), status_at("mt19937", 7).checksum());
  EXPECT_EQ(parse_status(by_boost.str(), "cpp").checksum(), status_at("mt19937", 7).checksum());
}

TEST_F(FormatTest, XmlAndJsonKeepEverything) {
  for (const std::string& generator : generator_names()) {
    for (const Status& status :
         {status_at(generator, Natural::parse("2^100")),
          Status{unknown_series(generator), 4, status_at(generator, 1).words}}) {
      EXPECT_EQ(parse_status(text_of(status, "json")), status);
      const std::string xml = text_of(status, "xml");
      EXPECT_EQ(read_status(write("status.xml", xml)), status);
      output_of({"xmllint", "--noout", "--schema", MRIP_SOURCE_DIR "/schemas/status.xsd",
                 path("status.xml").string()});
      EXPECT_EQ(
          read_status(write("wide.xml", as_utf16(replace_all(xml, "\n", "\r\n"), false, true))),
          status);
      EXPECT_EQ(parse_status(replace_all(xml, "<state>", "<state> <!-- a comment --> ")), status);
    }
  }
}

TEST_F(FormatTest, DamageIsRefused) {
  const std::string xml = text_of(status_at("mrg32k3a", 0), "xml");
  const std::vector<Strings> cases{
      {"12345 12345\n", "12345 12346\n", "does not match its checksum"},
      {"12345 12345\n", "12345 4294967296\n", "not a word"},
      {"status version=\"1\"", "status version=\"2\"", "use a newer mrip"},
      {"527612", "527613", "parameters"},
      {"<index>0</index>", "", "<index> is missing"},
      {"<index>0</index>", "<index>0</index><index>1</index>", "repeated"},
      {"</status>", "", "cut short"}};
  for (const Strings& one : cases)
    EXPECT_TRUE(refuses([&] { parse_status(replace_all(xml, one[0], one[1])); }, one[2]));
  EXPECT_TRUE(refuses([] { parse_status(R"({"version": 2})"); }, "use a newer mrip"));
  EXPECT_TRUE(
      refuses([] { parse_status("{\"a\":" + std::string(100000, '[')); }, "nested more than 32"));
}

TEST_F(FormatTest, AFileCutAtAnyWordIsRefused) {
  const std::string text = text_of(status_at("mt19937", 1), "clhep");
  for (auto end = text.find(' '); end < text.size() - 1; end = text.find_first_of(" \n", end + 1)) {
    EXPECT_THROW(parse_status(text.substr(0, end)), InputError) << end;
  }
}

TEST_F(FormatTest, AMissingPairListsThoseThatExist) {
  EXPECT_TRUE(
      refuses([] { find_status_writer("mrg32k3a", "clhep"); }, "its formats are xml, json, cpp"));
}

TEST_F(FormatTest, TheReferenceStatusesAreStillWhatWeGenerate) {
  std::size_t count = 0;
  for (const Path& folder : list_folder(MRIP_SOURCE_DIR "/statuses")) {
    for (const Path& file : is_folder(folder) ? list_folder(folder) : std::vector<Path>()) {
      Status status = read_status(file);
      compute_statuses(status.series, {status.index, 1}, 1,
                       [&](WordSpan words) { status.words.assign(words.begin(), words.end()); });
      EXPECT_EQ(text_of(status, "xml"), read_file(file, kMaxStatusFileSize)) << file;
      ++count;
    }
  }
  EXPECT_GE(count, 6U);
}

}  // namespace
}  // namespace mrip
