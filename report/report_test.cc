#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "report/csv_report.h"
#include "report/html_report.h"

namespace loudmill {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST(CsvLine, TextIsNeverAFormulaAndNumbersStayNumbers) {
  EXPECT_EQ(CsvLine()
                .Text("=1+1")
                .Text(" @a")
                .Text("a;-b")
                .Text("\t=c")
                .Text("x \"y\", z-1")
                .Number(-23)
                .Number(std::nullopt)
                .ToString(),
            "'=1+1, '@a,\"a;'-b\",\\t=c,\"x \"\"y\"\", z-1\",-23.00,\r\n");
}

v1::CheckResponse OneJudgedAndOneBroken() {
  v1::CheckResponse response;
  response.set_input("<a>.mxf");
  v1::CheckResponse& judged = *response.add_programmes();
  judged.mutable_audio()->add_tracks(1);
  judged.mutable_loudness()->set_integrated_lufs(-23);
  judged.mutable_compliance()->set_verdict(v1::Compliance::PASS);
  response.add_programmes()->mutable_error()->set_message("cut short");
  return response;
}

TEST(CsvReport, EachProgrammeIsARowUnderOneHeader) {
  CsvReport report({}, /*with_verdicts=*/true, {});
  const std::string rows = report.Rows(OneJudgedAndOneBroken());
  EXPECT_THAT(rows, StartsWith("input,codec,"));
  EXPECT_THAT(rows, HasSubstr("(programme 1, track 1)\",,0,,,-23.00,"));
  EXPECT_THAT(rows, HasSubstr(",cut short\r\n"));
  EXPECT_THAT(report.ErrorRow("b", "gone"), StartsWith("b,"));
}

TEST(HtmlReport, AProgrammeThatWasNotJudgedIsNoPass) {
  HtmlReport report{v1::Profile()};
  report.Add(OneJudgedAndOneBroken());
  EXPECT_THAT(report.ToHtml(), HasSubstr("<h1>INCOMPLETE"));
  EXPECT_THAT(report.ToHtml(), HasSubstr("&lt;a&gt;.mxf (programme 2)"));
}

}  // namespace

}  // namespace loudmill
