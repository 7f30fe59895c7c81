// Every export is loaded by the program that it is for, and every import is saved by that program.
#include <CLHEP/Random/JamesRandom.h>
#include <CLHEP/Random/MTwistEngine.h>
#include <CLHEP/Random/RanecuEngine.h>
#include <CLHEP/Random/RanluxEngine.h>
#include <gsl/gsl_rng.h>

#include <boost/random/mersenne_twister.hpp>
#include <random>
#include <sstream>

#include "mrip/random/ranecu.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/generator.h"
#include "mrip/status/series.h"
#include "mrip/status/status_reader.h"
#include "mrip/status/status_writer.h"
#include "support/helpers.h"

namespace mrip {
namespace {

Status status_at(const std::string& generator, const Natural& index) {
  Status status{make_series(generator, {}, "1000"), index, {}};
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
  expect_draws_after(8500, [&] { return stream->draws(1)[0]; });
}

/// Draws 1234 numbers on both sides, and sees that what the other then saves is where we are.
void expect_round_trip(const Status& status, const std::function<std::uint64_t()>& draw,
                       const std::function<std::string()>& save) {
  const Generator& generator = find_generator(status.series.generator);
  for (const std::uint64_t ours : generator.open(status.words)->draws(1234))
    ASSERT_EQ(draw(), ours) << status.series.generator;
  Words later = status.words;
  generator.jumper(1234)(later);
  EXPECT_EQ(parse_status(save()).checksum(), status_checksum(status.series.generator, later));
}

TEST_F(FormatTest, ClhepLoadsAndSavesRanluxAndRanmar) {
  CLHEP::RanluxEngine ranlux;
  CLHEP::HepJamesRandom james;
  for (const std::string name : {"ranlux0", "ranlux1", "ranlux2", "ranlux", "ranlux4", "ranmar"}) {
    CLHEP::HepRandomEngine& engine =
        name == "ranmar" ? static_cast<CLHEP::HepRandomEngine&>(james) : ranlux;
    engine.restoreStatus(write("in", text_of(status_at(name, 7), "clhep")).c_str());
    expect_round_trip(
        status_at(name, 7), [&] { return static_cast<std::uint64_t>(engine.flat() * 0x1p24); },
        [&] {
          engine.saveStatus(path("out").c_str());
          return read_file(path("out"), 10000);
        });
  }
}

TEST_F(FormatTest, ClhepLoadsAndSavesRanecu) {
  CLHEP::RanecuEngine engine(0);
  Ranecu ours;
  for (int i = 0; i < 7000; ++i) ASSERT_EQ(ours.uniform(), engine.flat());
  EXPECT_EQ(status_at("ranecu", 7).words, (Words{ours.state()[0], ours.state()[1]}));
  engine.restoreStatus(write("in", text_of(status_at("ranecu", 9), "clhep")).c_str());
  expect_round_trip(
      status_at("ranecu", 9),
      [&] { return static_cast<std::uint64_t>(std::llround(engine.flat() / 4.6566128E-10)); },
      [&] {
        engine.saveStatus(path("out").c_str());
        return read_file(path("out"), 10000);
      });
}

// PENELOPE's table of seeds, which lie 10^14 draws apart from (1, 1).
TEST_F(FormatTest, RanecuJumpsToPenelopesSeeds) {
  Ranecu engine(Ranecu::State{1, 1});
  engine.jump(Natural::parse("1e14"));
  EXPECT_EQ(engine.state(), (Ranecu::State{1088794366, 722792456}));
  engine.jump(Natural::parse("999e14"));
  EXPECT_EQ(engine.state(), (Ranecu::State{731077242, 2126489340}));
}

TEST_F(FormatTest, WordsThatFitTwoGeneratorsAreRefused) {
  const std::string text = text_of(status_at("pcg64dxsm", 1), "cpp");
  EXPECT_TRUE(refuses([&] { parse_status(text, "cpp"); }, "pcg64 or pcg64dxsm"));
  EXPECT_TRUE(refuses([&] { parse_status(text, "cpp", "ranecu"); }, "no state"));
  EXPECT_TRUE(refuses([] { formats::write_gsl(status_at("ranecu", 1)); }, "has no format"));
  for (const char* spacing : {"2^64", "1024", "3*2^40"})
    EXPECT_TRUE(refuses([&] { make_series("pcg64", {}, spacing); }, "power of two"));
}

TEST_F(FormatTest, GslLoadsAndSavesGsl) {
  for (const auto& [name, type] :
       {std::pair("mt19937", gsl_rng_mt19937), std::pair("ranlux", gsl_rng_ranlux),
        std::pair("ranlux4", gsl_rng_ranlux389), std::pair("ranmar", gsl_rng_ranmar)}) {
    const std::unique_ptr<gsl_rng, void (*)(gsl_rng*)> engine(gsl_rng_alloc(type), gsl_rng_free);
    const std::unique_ptr<FILE, int (*)(FILE*)> file(
        std::fopen(write("in", text_of(status_at(name, 7), "gsl")).c_str(), "rb"), std::fclose);
    ASSERT_EQ(gsl_rng_fread(file.get(), engine.get()), 0);
    expect_round_trip(
        status_at(name, 7), [&] { return gsl_rng_get(engine.get()); },
        [&] {
          return std::string(static_cast<char*>(gsl_rng_state(engine.get())),
                             gsl_rng_size(engine.get()));
        });
  }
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
         {status_at(generator, Natural::parse(generator == "ranecu" ? "2^50" : "2^100")),
          Status{unknown_series(generator),
                 4,
                 status_at(generator, 1).words,
                 {{"quick", "serial", 1e-300}}},
          Status{make_series(generator, "7", {}, Technique::kRandomSpacing), 4,
                 status_at(generator, 1).words}}) {
      EXPECT_EQ(parse_status(text_of(status, "json")), status);
      EXPECT_EQ(parse_status(text_of(status, "cpp"), "cpp", generator).checksum(),
                status.checksum());
      const std::string xml = text_of(status, "xml");
      EXPECT_EQ(read_status(write("status.xml", xml)), status);
      output_of({"xmllint", "--noout", "--schema",
                 (Path(MRIP_SOURCE_DIR) / "schemas/status.xsd").string(),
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
  EXPECT_TRUE(refuses([] { find_status_writer("mrg32k3a", "clhep"); },
                      "its formats are xml, json, cpp, r, rngstreams"));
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
