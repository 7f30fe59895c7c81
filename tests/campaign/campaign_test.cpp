#include <cmath>
#include <random>
#include <set>

#include "mrip/backend/kinds.h"
#include "mrip/campaign/campaign_reader.h"
#include "mrip/campaign/formula.h"
#include "mrip/campaign/layout.h"
#include "mrip/campaign/placeholders.h"
#include "mrip/campaign/quantities.h"
#include "support/helpers.h"

namespace mrip {
namespace {

class CampaignTest : public FolderTest {
 protected:
  Campaign read(const std::string& rest, const std::string& command = R"(["true"])") const {
    return read_campaign(write("campaign.toml",
                               formatted("name = \"test\"\nreplications = 10\ncommand = {}\n{}",
                                         command, rest)),
                         backend_tables())
        .campaign;
  }

  static Strings points_of(const Campaign& campaign) {
    Strings points;
    for (std::size_t i = 0; i < campaign.design.points.size(); ++i)
      points.push_back(campaign.design.describe({i}));
    return points;
  }

  static Strings files_of(const Campaign& campaign) {
    Strings names;
    for (const InputFile& file : campaign.files) names.push_back(file.name);
    return names;
  }
};

TEST_F(CampaignTest, HasTheDocumentedDefaults) {
  const Campaign campaign = read("");
  EXPECT_EQ(campaign.streams.series.string(), "mt19937, seed 5489, spacing 2^128");
  EXPECT_EQ(campaign.streams.format, "xml");
  EXPECT_EQ(campaign.design.points.size(), 1U);
  EXPECT_EQ(campaign.outputs.at(0).file, "stdout");
  EXPECT_EQ(campaign.outputs.at(0).merge, Merge::kStats);
}

TEST_F(CampaignTest, IntegersAreExactInEveryNotation) {
  EXPECT_EQ(read("[streams]\nspacing = 1e30").streams.series.spacing, Natural::parse("10^30"));
  EXPECT_EQ(read("streams = { spacing = 1.5e10 } # é").streams.series.spacing,
            Natural(15'000'000'000));
  EXPECT_EQ(read("[streams]\ngenerator = 'mrg32k3a'\nseed = [1, 2, 3, 4, 5, 6]\nspacing = '2^76'")
                .streams.series.string(),
            "mrg32k3a, seed 1,2,3,4,5,6, spacing 2^76");
}

TEST_F(CampaignTest, AGridKeepsTheOrderOfTheFile) {
  EXPECT_EQ(points_of(read("[parameters]\nz = [0.1, 1e6]\na = ['x', true]\nk = 3")),
            (Strings{"z = 0.1, a = x, k = 3", "z = 0.1, a = true, k = 3",
                     "z = 1000000, a = x, k = 3", "z = 1000000, a = true, k = 3"}));
}

TEST_F(CampaignTest, RangesHitTheirDecimalValues) {
  const auto values = [&](const std::string& range) {
    return replace_all(join(points_of(read("[parameters]\nx = " + range)), " "), "x = ", "");
  };
  EXPECT_EQ(values("{from = 0.1, to = 0.7, step = 0.2}"), "0.1 0.3 0.5 0.7");
  EXPECT_EQ(values("{from = 0.3, to = -0.35, step = -0.3}"), "0.3 0.0 -0.3");
  EXPECT_EQ(values("{from = 10, to = 35, step = 10}"), "10 20 30");
  EXPECT_EQ(values("{from = 0, to = 1, count = 3}"), "0.0 0.5 1.0");
  EXPECT_EQ(values("{from = 1, to = 1000, count = 4, log = true}"), "1 10 100 1000");
}

TEST_F(CampaignTest, ALatinHypercubeHasOnePointInEachStratum) {
  const std::string plan =
      "[parameters]\nlatin_hypercube = 50\na = {from = 2, to = 3}\nb = {from = 1, to = 1e5, log = "
      "true}\n";
  const Design design = read(plan).design;
  std::set<int> of_a;
  std::set<int> of_b;
  int on_diagonal = 0;
  for (const auto& point : design.points) {
    const auto a = static_cast<int>((std::stod(point[0].text) - 2) * 50);
    const auto b = static_cast<int>(std::log10(std::stod(point[1].text)) * 10);
    of_a.insert(a);
    of_b.insert(b);
    on_diagonal += a == b ? 1 : 0;
  }
  EXPECT_EQ(of_a.size(), 50U);
  EXPECT_EQ(of_a, of_b);
  EXPECT_LT(on_diagonal, 6);
  EXPECT_NE(read(plan + "design_seed = 2").design.points, design.points);
}

TEST_F(CampaignTest, ATableGivesTheSamePointsHoweverItWasSaved) {
  const std::string european =
      "Plan\r\n\r\nmu;n;label\r\n0,50;-3;007\r\n1,125;1.000.000;heavy water\r\n";
  for (const std::string& table :
       {std::string("mu,n,label\n0.5,-3,007\n1.125,1000000,heavy water\n"), european,
        as_utf16(european, false, true),
        std::string("\"\",\"mu\",\"n\",\"label\"\n\"1\",0.5,-3,\"007\"\n\"2\",1.125,1000000,"
                    "\"heavy water\"\n")}) {
    write("points.csv", table);
    EXPECT_EQ(
        points_of(read("[parameters]\ntable = 'points.csv'")),
        (Strings{"mu = 0.5, n = -3, label = 007", "mu = 1.125, n = 1000000, label = heavy water"}));
  }
  for (const std::string cell : {"about 0.5", "(4)", "4-", "#REF!", "NA"}) {
    write("points.csv", "mu,n\n" + cell + ",1\n2,3\n");
    EXPECT_TRUE(refuses([&] { read("[parameters]\ntable = 'points.csv'"); }, "is not a number"));
  }
  write("points.csv", "mu;n\n1,125;1\n");
  EXPECT_TRUE(refuses([&] { read("[parameters]\ntable = 'points.csv'"); },
                      "line 2, column 'mu': '1,125' is ambiguous"));
}

TEST_F(CampaignTest, MistakesAreNamedWithTheirLine) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"[jobs]\ntimout = '1h'",
       "campaign.toml:5: jobs.timout: unknown key; did you mean 'timeout'?"},
      {"[jobs]\nsize = 0", "jobs.size: '0' is out of range"},
      {"[jobs]\nsize = 2.5", "not a whole number"},
      {"[jobs]\ntimeout = 2h", "text needs quotes"},
      {"[jobs]\ntimeout = 1,5", "decimal point"},
      {"[jobs]\nmemory = \u201C2GB\u201D", "plain quotes"},
      {"[parameters]\nmu = [1,5, 2,7]", "some commas look decimal"},
      {"[parameters]\nmu = [0,1,0,2]", "the value '0' is repeated"},
      {"[parameters]\nmu = []", "the list is empty"},
      {"[parameters]\nmu = [nan]", "finite"},
      {"[parameters]\nstatus = [1]", "mrip fills in {status} itself"},
      {"[parameters]\nm = ['caf\xE9']", "save the file as UTF-8"},
      {"[streams]\ngenerator = 'mt1937'", "did you mean 'mt19937'?"},
      {"[streams]\nset = 'a'\nseed = 1", "a stored set has its own"},
      {"derived.r = 'a / (b'", "is no formula"},
      {"derived.r = '0,5 * a'", "write decimals with a point"},
      {"derived.r = 'a = 1'", "cannot hold ="},
      {"derived.r = '2 * 3'", "uses no result"},
      {"derived.r = 'r + 1'", "before it is defined"},
      {"[slurm]\nqueue = 'a; rm -rf'", "may have only letters"},
      {"[slurm]\ndirectives = [\"a\\nb\"]", "one line"},
      {"[ssh]\nhosts = ['-oProxyCommand=x']", "cannot start with -"},
      {"[[outputs]]\nfile = '../x'", "inside the replication's working folder"},
      {"[[outputs]]\nmerge = 'stat'", "did you mean 'stats'?"},
      {"[parameters]\nx = {from = 0, to = 1}", "latin_hypercube"},
      {"[parameters]\nx = {from = 0, to = 1, step = 1e-18}", "fewer than 100000 points"},
      {"[parameters]\nx = {from = 0, to = 1, count = 999}\ny = {from = 0, to = 1, count = 999}",
       "more than 100000 points"},
      {"[[outputs]]\nfile = 'a.raw'\nmerge = 'sum'", "needs a type"},
      {"[[outputs]]\nfile = 'a.npy'\nmerge = 'sum'\nweight = 'n'", "totals add up"},
      {"[[outputs]]\nfile = 'summary.csv'\nmerge = 'table'", "writes a merged file of this name"},
      {"[[outputs]]\nmerge = 'command'\ncommand = ['hadd']", "{inputs}"},
      {"[stop]\nresult = 'x'", "relative_error"},
      {"files = ['absent']", "there is no file"},
      {"version = 2", "use a newer mrip"},
      {"[" + replace_all(std::string(100000, 'a'), "a", "a.") + "a]", "nested more than"}};
  for (const auto& one : cases) EXPECT_TRUE(refuses([&] { read(one.first); }, one.second));
  EXPECT_TRUE(refuses([&] { read("", "'./simulate --mu 1'"); }, "write a list"));
  EXPECT_NO_THROW(read("# caf\xE9 in a comment does no harm"));
}

TEST_F(CampaignTest, ShipsWhatTheCommandNeeds) {
  write("sim.py", "");
  write("data/deep/table.txt", "");
  write("data/__pycache__/x.pyc", "");
  const Path tool = write("bin/tool", "", kExecutableMode);
  EXPECT_EQ(files_of(read("files = ['data/']", "['python3', '-u', 'sim.py']")),
            (Strings{"data/deep/table.txt", "sim.py"}));
  EXPECT_EQ(read("", "['bin/../bin/tool']").command, Strings{"./tool"});
  const Campaign outside = read("", formatted("['{}']", tool));
  EXPECT_TRUE(outside.files.empty());
}

TEST_F(CampaignTest, ShipsTheProgramBehindAWrapperOrInAScript) {
  write("sim", "", kExecutableMode);
  write("rules", "");
  write("sim.py", "");
  for (const auto& [command, file] : std::vector<std::pair<std::string, std::string>>{
           {"['env', 'A=1', 'nice', '-n', '5', './sim']", "sim"},
           {"['mpirun', '-np', '2', 'python3', 'sim.py']", "sim.py"},
           {"['awk', '-v', 'a=1', '-f', 'rules']", "rules"},
           {"['sh', '-c', 'cd . && ./sim >rules']", "sim"}})
    EXPECT_EQ(files_of(read("", command)), Strings{file}) << command;
}

TEST_F(CampaignTest, LeavesOldOutputsOutOfAShippedFolder) {
  for (const char* name : {"out/lead.csv", "out/7.txt", "out/notes.csv", "empty/a.dat"})
    write(name, "");
  const Campaign campaign = read(
      "files = ['out', 'empty']\nparameters.m = ['lead']\noutputs = [{file = 'out/{m}.csv'}, {file "
      "= 'out/{replication}.txt'}, {file = 'empty/*.dat'}]");
  EXPECT_EQ(files_of(campaign), Strings{"out/notes.csv"});
  EXPECT_EQ(campaign.folders, Strings{"empty"});
}

TEST_F(CampaignTest, RefusesSeedsThatWouldCollideOrStayUnfilled) {
  EXPECT_TRUE(
      refuses([&] { read("simulator = 'lammps'", "['mpirun', '-np', '512', 'lmp', '{seed}']"); },
              "stride = 512"));
  EXPECT_TRUE(refuses([&] { read("simulator = 'lammps'", "['lmp', '{seed2}']"); }, "count = 2"));
  EXPECT_TRUE(refuses([&] { read("simulator = 'lamps'"); }, "did you mean 'lammps'"));
  EXPECT_TRUE(refuses([&] { read("seeds.max = 9\nparameters.seed = [1]"); }, "another name"));
  EXPECT_TRUE(refuses([&] { read("seeds = {min = 9, max = 3}"); }, "no room"));
  EXPECT_TRUE(refuses([&] { read("success.forbid = '('"); }, "not a regular expression"));
  EXPECT_TRUE(refuses([&] { read("environment.PATH = '/opt:$PATH'"); }, "no shell"));
}

TEST(Placeholders, FillOnlyTheirOwnNamesAndOnlyOnce) {
  Campaign campaign;
  campaign.design = {{"mu", "text"}, {{{"0.5"}, {"{mu}", true}}}};
  EXPECT_EQ(Placeholders(campaign, Point{0}, Replication{7}, "s.xml")
                .fill("{status} {{mu}} {text} {replication}{point} awk '{print $1}' ${mu} {mu"),
            "s.xml {0.5} {mu} 70 awk '{print $1}' ${mu} {mu");
}

TEST(Placeholders, FormatsAreThoseOfPrintf) {
  for (const std::string flags : {"", "-", "+", "0", "#", "+0", "-0"}) {
    for (const std::string rest : {"f", "12.6f", ".0f", "14.3e", "E", "9g", ".10G"}) {
      for (const double value : {0.0, 1e-5, -2.5, 0.1, 123456789.0, 1e22}) {
        std::array<char, 100> expected{};
        std::snprintf(expected.data(), expected.size(), formatted("%{}{}", flags, rest).c_str(),
                      value);
        EXPECT_EQ(ValueFormat::parse(formatted(":{}{}", flags, rest))
                      .value()
                      .apply(formatted("{}", value)),
                  expected.data())
            << flags << rest;
      }
    }
  }
  const auto apply = [](const char* format, const char* value) {
    return ValueFormat::parse(format).value().apply(value);
  };
  EXPECT_EQ(apply(":05d", "42") + apply(":-4s", "ab") + apply(":%4d", "3.0"), "00042ab     3");
  EXPECT_EQ(apply(":.1f", "9007199254740993"), "9007199254740993.0");
  EXPECT_TRUE(refuses([&] { apply(":d", "0.5"); }, "not an integer"));
  EXPECT_TRUE(refuses([&] { apply(":f", "lead"); }, "not a number"));
  for (const char* other : {":10", ":n", ":5000d", ":>5d", "?"})
    EXPECT_FALSE(ValueFormat::parse(other));
}

TEST(Quantities, ReadDurationsAndSizes) {
  const std::vector<std::pair<std::string, double>> durations{
      {"90", 90},        {"500ms", 0.5},     {"1,5 h", 5400},      {"1h30m", 5400},
      {"1d12h", 129600}, {"2 days", 172800}, {"36:00:01", 129601}, {"1-12:00:00", 129600}};
  for (const auto& [text, seconds] : durations) EXPECT_EQ(parse_duration(text), seconds) << text;
  for (const char* text : {"", "0", "-1s", "12:00", "1h30", "soon", "nan"})
    EXPECT_THROW(parse_duration(text), InputError) << text;
  EXPECT_EQ(parse_size("1.5 GiB"), 1536U << 20U);
  EXPECT_EQ(parse_size("512m"), 512U << 20U);
  for (const char* text : {"2000", "GB", "2 GB each", "2XB"})
    EXPECT_THROW(parse_size(text), InputError) << text;
}

TEST(Formula, TakesOddNamesInBraces) {
  const Formula formula("{Kinetic En.} / log(n)^2 + pi * {n}");
  ASSERT_EQ(formula.names(), (Strings{"Kinetic En.", "n"}));
  EXPECT_NEAR(formula.value(std::array{8.0, std::exp(2.0)}), 2 + M_PI * std::exp(2.0), 1e-13);
}

TEST(Layout, IsThatOfTheFirstReleaseWhileOnlyReplicationsGrow) {
  Layout layout(5, false);
  layout.grow({{0}, {1}, {2}}, [](Point) { return 4U; });
  EXPECT_EQ(layout.serials_of(Job{2}), Serials({10, 12}));
  layout.grow({{0}, {1}, {2}}, [](Point) { return 9U; });
  EXPECT_EQ(layout.serial({2}, {7}).value, 7 * 3 + 2);
  EXPECT_EQ(layout.serials_of(Job{2}), Serials({10, 15}));
  EXPECT_EQ(layout.describe(Serials({2, 7})),
            "replications 1, 2 of point 0; 1 of point 1; 0, 1 of point 2");
}

/// Adds a point, drops some, raises the replications and cuts afresh, as chance has it.
void grow_by_chance(Layout& layout, std::uint64_t replications, std::mt19937& random) {
  std::vector<Point> listed{{layout.point_count()}};
  for (std::uint64_t point = 0; point < layout.point_count(); ++point) {
    if (random() % 3 != 0) listed.push_back({point});
  }
  if (layout.total() > 0 && random() % 2 == 0)
    layout.cut_afresh(layout.serials_of(layout.job_of({random() % layout.total()})).front(),
                      1 + random() % 7);
  layout.grow(listed, [&](Point) { return replications; });
}

TEST(Layout, NoNumberChangesItsMeaningHoweverAStudyGrows) {
  std::mt19937 random(1);
  for (int study = 0; study < 50; ++study) {
    Layout layout(3, false);
    std::vector<std::pair<Point, Replication>> meanings;
    for (std::uint64_t step = 0, replications = 1; step < 6; ++step, replications += random() % 4) {
      grow_by_chance(layout, replications, random);
      for (const Serial serial : Serials({0, layout.total()}).members()) {
        const std::pair meaning(layout.point_of(serial), layout.replication_of(serial));
        if (serial.value == meanings.size()) meanings.push_back(meaning);
        ASSERT_TRUE(meanings[serial.value] == meaning &&
                    layout.serial(meaning.first, meaning.second) == serial);
        const Job job = layout.job_of(serial);
        ASSERT_TRUE(layout.serials_of(job).contains(serial) &&
                    layout.jobs_of(layout.serials_of(job)) == Jobs::only(job));
      }
      ASSERT_EQ(layout.count_listed(layout.all_serials()), layout.listed().size() * replications);
    }
  }
}

void expect_as_one_by_one(const Layout& layout, const Serials& serials) {
  Serials listed;
  for (const Serial serial : serials.members()) {
    if (std::ranges::count(layout.listed(), layout.point_of(serial)) > 0) listed.insert(serial);
  }
  EXPECT_EQ(layout.count_listed(serials), listed.size());
  EXPECT_EQ(layout.jobs_of_listed(serials), layout.jobs_of(listed));
  EXPECT_EQ(layout.describe_listed(serials), layout.describe(listed));
  const Serials spans = layout.spans_of_listed(serials);
  EXPECT_EQ(spans, layout.spans_of_listed(listed));
  EXPECT_EQ(listed.within(spans), listed);
  EXPECT_EQ(layout.count_listed(spans), listed.size());
  EXPECT_LE(spans.ranges().size(), serials.ranges().size());
}

TEST(Layout, TheArithmeticOfListedSerialsAgreesWithCountingThem) {
  std::mt19937 random(2);
  for (int study = 0; study < 100; ++study) {
    Layout layout(1 + random() % 4, false);
    for (std::uint64_t step = 0, replications = 1; step < 6; ++step, replications += random() % 4) {
      grow_by_chance(layout, replications, random);
      Serials some;
      for (const Serial serial : layout.all_serials().members()) {
        if (random() % 4 != 0) some.insert(serial);
      }
      expect_as_one_by_one(layout, some);
      expect_as_one_by_one(layout, layout.all_serials());
    }
  }
}

}  // namespace
}  // namespace mrip
