#include "mrip/status/store.h"

#include <random>

#include "mrip/status/generator.h"
#include "mrip/status/ledger.h"
#include "mrip/status/sets.h"
#include "mrip/status/status_writer.h"
#include "support/helpers.h"

namespace mrip {
namespace {

void ignore_progress(std::uint64_t /*done*/, std::uint64_t /*total*/) {}

class StoreTest : public FolderTest {
 protected:
  StatusSet generate(const std::string& name, const std::string& spacing, std::uint64_t count,
                     unsigned threads = 1) {
    generate_set(store_, name, make_series("mt19937", {}, spacing), count, threads,
                 ignore_progress);
    return store_.set(name);
  }

  Path export_status(const StatusSet& set, std::uint64_t index, const std::string& format) {
    return write(formatted("{}.{}", index, format),
                 find_status_writer("mt19937", format).write(store_.status(set, index)));
  }

  std::string claim(const std::string& campaign, const std::string& spacing, std::uint64_t count,
                    std::optional<Natural> first = {}) {
    Strings pieces;
    for (const Stretch& stretch : Ledger(store_).claim(
             {campaign, make_series("mt19937", {}, spacing), count, std::move(first)})) {
      pieces.push_back(formatted("{}+{}", stretch.first, stretch.count));
    }
    return join(pieces, " ");
  }

  Store store_{path("statuses.db"), Store::Mode::kCreate};
};

TEST_F(StoreTest, AnExtendedSetIsTheSequenceAtEverySpacingOnAnyThreads) {
  generate("set", "1001", 150);
  const StatusSet set = generate("set", "1001", 500, 3);
  std::mt19937 standard;
  store_.read(set, {0, 500}, [&](WordSpan words) {
    ASSERT_EQ(find_generator("mt19937").open(words)->draws(1)[0], standard());
    standard.discard(1000);
  });
  EXPECT_TRUE(refuses([&] { store_.status(set, 500); }, "has no status 500"));
  EXPECT_TRUE(refuses([&] { generate("set", "1002", 600); }, "choose another name"));
}

TEST_F(StoreTest, RefusesWhatCannotBeDisjoint) {
  EXPECT_TRUE(refuses([] { make_series("mt19937", {}, "0"); }, "cannot be 0"));
  EXPECT_TRUE(refuses([] { make_series("mt19937", "4294967296"); }, "invalid seed"));
  EXPECT_TRUE(refuses([] { make_series("mrg32k3a", "1,2,3"); }, "6 integers"));
  EXPECT_TRUE(refuses([] { make_series("mt19937", {}, "2^19937"); }, "beyond the period"));
  // The period is just under 2^191.
  const Series series = make_series("mrg32k3a", {}, "2^189");
  EXPECT_EQ(generate_set(store_, "three", series, 3, 1, ignore_progress), 3U);
  EXPECT_TRUE(refuses([&] { generate_set(store_, "four", series, 4, 1, ignore_progress); },
                      "beyond the period"));
  EXPECT_FALSE(store_.find("four"));
}

TEST_F(StoreTest, VerifyFindsDamageAndAStatusInTheWrongPlace) {
  const StatusSet set = generate("set", "1000", 10);
  EXPECT_TRUE(find_wrong_statuses(store_, set, 1, ignore_progress).empty());
  store_.connection().execute(
      "UPDATE statuses SET state = zeroblob(2496) WHERE status_index = 2;"
      "UPDATE statuses SET (checksum, state) = (SELECT checksum, state FROM statuses WHERE "
      "status_index = 0) WHERE status_index = 7");
  EXPECT_EQ(find_wrong_statuses(store_, set, 1, ignore_progress).string(), "2,7");
  EXPECT_THROW(store_.status(set, 2), Error);
}

TEST_F(StoreTest, ImportIsAllOrNothingAndChecksTheOrigin) {
  const StatusSet set = generate("set", "1000", 10);
  const Path five = export_status(set, 5, "xml");
  const Path lying =
      write("lying.xml", replace_all(read_file(five, 10000), "<index>5", "<index>6"));
  EXPECT_TRUE(refuses(
      [&] {
        import_statuses(store_, "copy", {five, lying}, "", 1);
      },
      "that has another state"));
  EXPECT_FALSE(store_.find("copy"));
  EXPECT_EQ(import_statuses(store_, "copy", {export_status(set, 8, "json"), five, five}, "", 1),
            2U);
  EXPECT_EQ(store_.indices(store_.set("copy")).string(), "5,8");

  const Path bare = export_status(set, 1, "clhep");
  EXPECT_TRUE(refuses(
      [&] {
        import_statuses(store_, "bare", {bare, export_status(set, 1, "cpp")}, "", 1);
      },
      "duplicate"));
  EXPECT_EQ(import_statuses(store_, "bare", {bare}, "", 1), 1U);
  EXPECT_EQ(store_.set("bare").series.technique, Technique::kUnknown);
}

TEST_F(StoreTest, RefusesANewerOrAForeignDatabase) {
  store_.connection().execute("PRAGMA user_version = 99");
  EXPECT_TRUE(refuses([&] { Store(path("statuses.db"), Store::Mode::kCreate).sets(); },
                      "use a newer mrip"));
  sqlite::Connection(path("other.db"), true).execute("CREATE TABLE theirs (x)");
  EXPECT_TRUE(
      refuses([&] { Store(path("other.db"), Store::Mode::kCreate).sets(); }, "another program's"));
  EXPECT_TRUE(
      refuses([&] { Store(write("text", std::string(200, 'x')), Store::Mode::kCreate).sets(); },
              "not a database"));
}

using LedgerTest = StoreTest;

TEST_F(LedgerTest, ANameGetsItsOwnStatusesAgain) {
  EXPECT_EQ(claim("a", "100", 10), "0+10");
  EXPECT_EQ(claim("b", "100", 5), "10+5");
  EXPECT_EQ(claim("a", "100", 4), "0+4");
  EXPECT_EQ(claim("a", "100", 12), "0+10 15+2");
  EXPECT_EQ(claim("a", "100", 13), "0+10 15+3");
}

TEST_F(LedgerTest, CountsInDrawsAcrossSpacings) {
  EXPECT_EQ(claim("a", "100", 10), "0+10");
  EXPECT_EQ(claim("b", "300", 2), "4+2");  // draws 1200 to 1800
  EXPECT_EQ(claim("c", "70", 3), "26+3");  // the gap from 1000 to 1200 holds only two
  EXPECT_EQ(claim("d", "70", 2), "15+2");
  EXPECT_EQ(claim("e", "2^128", 1), "1+1");
  EXPECT_EQ(claim("f", "2^126", 5), "8+5");
}

TEST_F(LedgerTest, PinningReusesOnPurposeAndKeepsOthersOut) {
  EXPECT_EQ(claim("a", "100", 10), "0+10");
  EXPECT_EQ(claim("b", "100", 20, 5), "5+20");
  EXPECT_EQ(claim("c", "100", 1), "25+1");
}

TEST_F(LedgerTest, KeysAndSeedsThatHoldASplitSequenceAreTaken) {
  const auto first_of = [&](const std::string& campaign, const Series& series) {
    return Ledger(store_).claim({campaign, series, 10}).at(0).first.string();
  };
  EXPECT_EQ(first_of("a", make_series("philox4x32")), "0");
  EXPECT_EQ(first_of("b", make_series("philox4x32", {}, {}, Technique::kParameterisation)), "1");
  EXPECT_EQ(first_of("c", make_series("ranmar", "104")), "0");
  EXPECT_EQ(first_of("d", make_series("ranmar", "100", {}, Technique::kParameterisation)), "5");
  EXPECT_TRUE(refuses([&] { first_of("e", make_series("ranmar", "110")); }, "choose another seed"));
  EXPECT_TRUE(refuses([] { make_series("mt19937", {}, {}, Technique::kParameterisation); },
                      "do not give separate sequences"));
}

TEST_F(LedgerTest, AStoredSetSaysHowToExtendIt) {
  const StatusSet set = generate("main set", "100", 10);
  EXPECT_EQ(claim("a", "100", 6), "0+6");
  EXPECT_TRUE(refuses(
      [&] {
        Ledger(store_).claim({"b", set.series, 6, {}, set});
      },
      "--set 'main set' --count 12"));
}

TEST_F(LedgerTest, CatchesAStatusThatReturnsUnderAnotherOrigin) {
  const Ledger ledger(store_);
  ledger.confirm({"a", make_series("mt19937", "1"), 3}, {30, 10, 20});
  ledger.claim({"b", make_series("mt19937", "2"), 2});
  EXPECT_TRUE(refuses(
      [&] {
        ledger.confirm({"b", make_series("mt19937", "2"), 2}, {40, 20});
      },
      "already started from 1"));
  EXPECT_TRUE(ledger.entries().empty());
  EXPECT_NO_THROW(ledger.confirm({"b", make_series("mt19937", "2"), 2, 0}, {40, 20}));
}

}  // namespace
}  // namespace mrip
