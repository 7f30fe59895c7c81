#include "mrip/collect/readings.h"

#include "mrip/stats/estimate_text.h"
#include "support/helpers.h"

namespace mrip {
namespace {

/// "name=value unit", with "!" for a fault and "*" for a repeated name.
std::string read(const std::string& text, const std::string& file = "stdout",
                 const Settings& options = {}) {
  Strings pieces;
  for (const Reading& reading : ReadingParser({file, "stats", options}).parse(text)) {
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
  const ReadingParser parser({"stdout", "stats", {}});
  for (const std::string line :
       {"xs = 1.5 E-03", "xs = 1.23 +- 0.04 e-3", "xs = 1.234(5)e-3", "xs = (1.23 +- 0.04)e-3 pb",
        "flux = 2 x 10^5", "pos = 1 2 3", "Total dose 2.5 Gy", "{'energy': 1.5}"}) {
    EXPECT_EQ(read("k = 1\n" + line), "k=1") << line;
    EXPECT_TRUE(has_words(parser.note_on_unread_lines("k = 1\n" + line), line));
  }
  EXPECT_EQ(parser.note_on_unread_lines("Geant4 v11.2, version 1.2.3\nRan 100 events.\nk = 1"), "");
  EXPECT_EQ(parser.note_on_unread_lines("0.5"), "");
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
  EXPECT_EQ(rounded(1e9 + 0.00123, 1e-3), "1000000000.0012");
  EXPECT_EQ(rounded(0.1, 0), "0.1");
}

}  // namespace
}  // namespace mrip
