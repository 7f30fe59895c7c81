#include <random>

#include "mrip/collect/stored_input.h"

#include "mrip/stats/estimate_text.h"
#include "support/helpers.h"

namespace mrip {
namespace {

OutputResults results_of(const std::string& text, const std::string& file = "stdout",
                         const Settings& options = {}) {
  return results_in(Input(file, bytes_in_memory(text)), Output(file, Merge::kStats, options));
}

/// "name=value unit", with "!" for a fault and "*" for a repeated name.
std::string read(const std::string& text, const std::string& file = "stdout",
                 const Settings& options = {}) {
  Strings pieces;
  for (const Reading& reading : results_of(text, file, options).readings) {
    std::string value =
        formatted("{}{}{}", reading.value, reading.unit.empty() ? "" : " ", reading.unit);
    if (reading.is_repeated) value = "*";
    pieces.push_back(reading.name + "=" + (reading.fault.empty() ? value : "!"));
  }
  return join(pieces, ", ");
}

TEST(Readings, EveryWayOfPrintingGivesTheSameValues) {
  for (const std::string& text : Strings{"x 1.5\ny -2\n",
                                         "x = 1.5\r\ny: -2",
                                         "x=1.5 y=-2",
                                         "x = 1,5; y = -2",
                                         "  x\t 0.15D+01\n  y  -2.\n",
                                         "x 1,5\ny -2,0\n",
                                         "[1] \"x 1.5\"\n[1] \"y = -2\"\n",
                                         "x ........ : 1.5 +/- 0.1\ny = -2 # final\n",
                                         "\x1B[1;32mx\x1B[0m 1.5\ny -2\n",
                                         "12:00:01 INFO: x = 1.5\n[main] y = -2\n",
                                         R"({"x": "1.5", "y": -2, "note": "text"})",
                                         "Starting\n{\n \"x\": [1.5],\n \"y\": [-2]\n}\nDone\n",
                                         "x,y\n1.5,-2\n",
                                         "x;y\n1,5;-2\n",
                                         "Run of today\n\"x\",\"y\"\n1.5,-2\nBye, then\n",
                                         "   x    y \n 1.5 -2.0 \n",
                                         "name,value\nx,1.5\ny,-2\n",
                                         "x,y\n1,-1\n2,-3\n",
                                         "\"\",\"x\",\"y\"\n\"1\",1.5,-2\n",
                                         as_utf16("x 1.5\r\ny -2\r\n", false, true)}) {
    EXPECT_EQ(read(text), "x=1.5, y=-2") << text;
  }
}

TEST(Readings, LogTextGivesNothing) {
  EXPECT_EQ(read("Starting simulation with 1000 photons\nProcessed 1000 events\nversion "
                 "1.2.3\ndate: 2026-01-02\n"
                 "Started 12:30:01\nWarning: 3 particles were lost\nposition 1 2 3\nstep 5/100\n# "
                 "x 1\n=====\nHello, world\n"
                 "grid: 10 x 10\ncaf\xE9 au lait\n{not json}\nx 1\n"),
            "x=1");
}

TEST(Readings, ALogLineIsNeverTakenForATableRow) {
  EXPECT_EQ(read("Hello, world\nenergy 1,5\n"), "energy=1.5");
}

TEST(Readings, KeepUnits) {
  EXPECT_EQ(read("e 1.5 MeV\nd = 2mGy\nmean flux: 3 n/cm2/s\nk = 4 counts\np 12%\n"),
            "e=1.5 MeV, d=2 mGy, mean flux=3 n/cm2/s, k=4 counts, p=12 %");
}

TEST(Readings, SeveralOnALineKeepTheirWholeNames) {
  EXPECT_EQ(read("Energy deposit: 1.5 MeV  rms = 0.2 MeV"), "Energy deposit=1.5 MeV, rms=0.2 MeV");
  EXPECT_EQ(read("mean energy = 1.5 mean dose = 0.2"), "mean energy=1.5, mean dose=0.2");
  EXPECT_EQ(read("N=100,M=3,mode=fast,k=1,5"), "N=100, M=3, k=1.5");
  EXPECT_EQ(read("flux = 3 cm^-2 s^-1\nTotal energy ...... 6.5\n|M| = 2 per event"),
            "flux=3 cm^-2 s^-1, Total energy=6.5, |M|=2 per event");
  EXPECT_EQ(read(R"({"E": {"value": 950, "unit": "keV"}})"), "E.value=950 keV");
  EXPECT_EQ(read("E,particle\n1.5,gamma\n2.5,e-\n"), "E=2");
}

TEST(Readings, ANumberThatIsNotReadWholeIsPointedOut) {
  for (const std::string line :
       {"xs = 1.5 E-03", "xs = 1.23 +- 0.04 e-3", "xs = (1.23 +- 0.04)e-3 pb", "flux = 2 x 10^5",
        "pos = 1 2 3", "Total dose 2.5 Gy"}) {
    EXPECT_EQ(read("k = 1\n" + line), "k=1") << line;
    EXPECT_EQ(results_of("k = 1\n" + line).unread.examples, Strings{line});
  }
  EXPECT_EQ(results_of("Geant4 v11.2, version 1.2.3\nRan 100 events.\nk = 1").unread.count, 0U);
  EXPECT_EQ(results_of("0.5").unread.count, 0U);
}

TEST(Readings, WhatPythonAndRPrint) {
  EXPECT_EQ(read("xs = 1.234(5)e-3"), "xs=0.001234");
  EXPECT_EQ(read("{'a': 1.5, 'b': {'c': np.float64(2.5), 'd': (3, 4)}, 'e': None, 'f': nan}"),
            "a=1.5, b.c=2.5, b.d[0]=3, b.d[1]=4, e=!, f=!");
  EXPECT_EQ(read("      mean sd\nlung   1.5  2\nliver  3.0  4\n"),
            "lung.mean=1.5, liver.mean=3, lung.sd=2, liver.sd=4");
  EXPECT_EQ(read("   Min. 1st Qu.  Median    Mean 3rd Qu.    Max. \n"
                 "   1.00    1.75    2.50    2.50    3.25    4.00 \n"),
            "Min.=1, 1st Qu.=1.75, Median=2.5, Mean=2.5, 3rd Qu.=3.25, Max.=4");
}

TEST(Readings, AnUnreadableLastValueDoesNotFallBack) {
  EXPECT_EQ(read("E = 1\nE = None\n", "stdout", {{{"results", {"E"}}, {"repeated", {"last"}}}}),
            "E=!");
}

TEST(Readings, TableAndSkipChooseRows) {
  const std::string log = "t x\n0 100\n1 1\nWARNING: slow\n2 3\nagain\nt x\n0 50\n1 5\n2 7\n";
  const auto x = [&](const std::string& table, const std::string& skip) {
    return read(log, "stdout", {{{"results", {"x"}}, {"table", {table}}, {"skip", {skip}}}});
  };
  EXPECT_EQ(x("0", "1"), "x=2");
  EXPECT_EQ(x("last", "1"), "x=6");
  EXPECT_EQ(x("all", "1"), "x=4");
  EXPECT_TRUE(refuses([&] { x("2", "0"); }, "table"));
  EXPECT_TRUE(refuses([&] { x("0", "3"); }, "skip"));
}

TEST(Readings, PatternsReachAnyLine) {
  EXPECT_EQ(read("the final k-effective is 1.002 with 0.001\n", "stdout",
                 {{{"patterns", {"k", R"(effective is (\S+))"}}}}),
            "k=1.002");
}

/// After a hundred lines the reader goes by lines' shapes, which must change nothing.
TEST(Readings, ALongLogReadsAsItsLinesDoAlone) {
  const Strings shapes{"x = # MeV", "x: #, y = #",  "x # +- #",  "x = # # #",    "x # E-#",
                       "x[#] = #",  "x = #,#",      "x = # cm#", "x = #+#",      "x #(#)",
                       "x = #.#",   "x = #e#",      "x = #-#",   "x = # x 10^#", "#:# x = #",
                       "x #/#",     "x = #D#",      "x = #%",    "# x = #",      "at # x = #",
                       "[t #] x #", "x = # in # s", "x = # (#)"};
  const Strings numbers{"1",       "0",   "12",    "234",  "-3", "1.5",
                        "2.25e-3", "007", "1e999", "1234", "+4"};
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat
  const auto fill = [&](const std::string& shape) {
    std::string line;
    for (const char c : shape)
      line += c == '#' ? numbers[random() % numbers.size()] : std::string(1, c);
    return line + '\n';
  };
  const auto last_of_x = [](const std::string& text) {
    return read(text, "stdout", {{{"results", {"x"}}, {"repeated", {"last"}}}});
  };
  std::string filler;
  for (int i = 0; i < 120; ++i) filler += "nothing here\n";
  for (const std::string& shape : shapes) {
    for (int trial = 0; trial < 30; ++trial) {
      const std::string lines = fill(shape) + fill(shape) + fill(shape);
      ASSERT_EQ(last_of_x(filler + lines), last_of_x("nothing here\n" + lines)) << lines;
      ASSERT_EQ(read(filler + lines), read("nothing here\n" + lines)) << lines;
    }
  }
}

TEST(Readings, WhatIsNotOneFiniteNumberIsAFault) {
  for (const char* text : {"x nan", "x = -inf", "x NA", "x = #DIV/0!", "x = *******", "x 1,234",
                           "x 1e999", R"({"x": NaN})", R"({"x": -Infinity})", R"({"x": null})"}) {
    EXPECT_EQ(read(text), "x=!") << text;
  }
  EXPECT_EQ(read("x,y\n1,2\n,3\n", "a.csv"), "x=!, y=2.5");
  EXPECT_EQ(read("x = 1 234,5", "stdout", {{{"results", {"x"}}}}), "x=!");
  EXPECT_TRUE(refuses([] { read("x,y\n1,2\n3,4,5\n"); }, "line 3"));
  EXPECT_TRUE(refuses([] { read(R"({"x": 1, "y": )"); }, "bad JSON"));
}

TEST(Readings, OptionsSettleWhatIsAmbiguous) {
  EXPECT_EQ(read("x 1,234", "stdout", {{{"decimal", {"comma"}}}}), "x=1.234");
  EXPECT_EQ(read("x 1,234", "stdout", {{{"decimal", {"point"}}}}), "x=1234");
  EXPECT_EQ(read("x 1\nx 2\ny 3\ny 3\n"), "x=*, y=3");
  EXPECT_EQ(read("x 1\nx 2\n", "stdout", {{{"repeated", {"last"}}}}), "x=2");
  EXPECT_EQ(read("x 1\nx 2\n", "stdout", {{{"repeated", {"sum"}}}}), "x=3");
  EXPECT_EQ(read("time 4\ntotal dose 2 rads\n", "stdout", {{{"results", {"total dose"}}}}),
            "total dose=2 rads");
}

TEST(Readings, NameWhatHasNoNameOfItsOwn) {
  EXPECT_EQ(read("[1] 0.5\n"), "value=0.5");
  EXPECT_EQ(read("energy\n0.5\n"), "energy=0.5");
  EXPECT_EQ(read(R"({"a": {"b": 1}, "c": [2, 3], "d": true})", "out.json"),
            "a.b=1, c[0]=2, c[1]=3, d=1");
  EXPECT_EQ(read("Doses\n\norgan;min;max\nlung;1;2,5\nliver;3;4\n", "out.csv"),
            "lung.min=1, liver.min=3, lung.max=2.5, liver.max=4");
}

TEST(Rounded, KeepsTheDigitsThatTheErrorAllows) {
  EXPECT_EQ(rounded(3.14159, 0.0123), "3.142");
  EXPECT_EQ(rounded(0.0996, 0.0996), "0.10");
  EXPECT_EQ(rounded(123456, 789), "123460");
  EXPECT_EQ(rounded(1.23456e-9, 2.5e-12), "1.2346e-09");
  EXPECT_EQ(rounded(1.23456e12, 2.5e9), "1.2346e+12");
  Tally never;
  for (int i = 0; i < 1000; ++i) never.add(0);
  // R: binom.test(0, 1000) gives 0.003682084.
  EXPECT_EQ(estimate_cells(never.estimate())[2], "[0.00000, 0.00368]");
  EXPECT_EQ(rounded(1e9 + 0.00123, 1e-3), "1000000000.0012");
  EXPECT_EQ(rounded(0.1, 0), "0.1");
}

}  // namespace
}  // namespace mrip
