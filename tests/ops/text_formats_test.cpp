#include <gtest/gtest.h>

#include <cmath>

#include "sipigw/ops/csv.hpp"
#include "sipigw/ops/metrics_text.hpp"
#include "sipigw/ops/utc.hpp"

namespace sipigw::ops {
namespace {

std::string cell_for(const char* text) {
  return csv_row(Json::object({{"a", text}}));
}

TEST(Csv, when_values_are_plain_then_only_text_is_quoted) {
  const Json object = Json::object({{"a", 1}, {"b", Json()}, {"c", true}, {"d", "x,\"y\"\r\n"}});
  EXPECT_EQ(csv_heading(object), "a,b,c,d\n");
  EXPECT_EQ(csv_row(object), "1,,true,\"x,\"\"y\"\"\\x0d\\x0a\"\n");
}

TEST(Csv, when_text_could_be_a_formula_then_it_is_marked_as_text) {
  for (const char* text : {"=1", "+4930", "-1", "@a", "  =1", "'a"}) {
    EXPECT_EQ(cell_for(text), std::string("\"'") + text + "\"\n");
  }
  EXPECT_EQ(cell_for("\t=1"), "\"\\x09=1\"\n");
  EXPECT_EQ(cell_for("a;=1;b"), "\"a\\x3b=1;b\"\n");
}

TEST(Metrics, when_a_label_holds_any_octets_then_the_sample_is_one_line) {
  MetricsText page;
  page.family("a_total", "Help.").sample(12'345'678'901, {{"x", "\"\\\n\xff"}, {"y", "b"}});
  page.family("b", "More.").sample(std::nan(""));
  EXPECT_EQ(page.text(), R"(# HELP a_total Help.
# TYPE a_total counter
a_total{x="\"\\\\x0a\\xff",y="b"} 12345678901
# HELP b More.
# TYPE b gauge
b NaN
)");
}

TEST(Metrics, when_delays_are_observed_then_buckets_include_their_bound_and_accumulate) {
  Histogram delays;
  delays.observe(Duration(500));
  delays.observe(Duration(60'000));
  MetricsText page;
  page.histogram_family("d", "").sample(delays);
  for (const char* line :
       {"d_bucket{le=\"0.25\"} 0\n", "d_bucket{le=\"0.5\"} 1\n", "d_bucket{le=\"32\"} 1\n",
        "d_bucket{le=\"+Inf\"} 2\nd_sum 60.5\nd_count 2\n"}) {
    EXPECT_NE(page.text().find(line), std::string::npos) << line;
  }
}

TEST(JsonText, when_a_number_has_a_fraction_then_it_is_written_unless_it_is_not_finite) {
  EXPECT_EQ(Json::decimal(0.13).dump(), "0.13");
  EXPECT_EQ(Json::decimal(HUGE_VAL).dump(), "null");
}

TEST(Utc, when_a_time_is_written_then_it_has_milliseconds) {
  EXPECT_EQ(utc_text(WallTime()), "1970-01-01T00:00:00.000Z");
  EXPECT_EQ(utc_text(WallTime(Duration(1'709'251'199'007))), "2024-02-29T23:59:59.007Z");
}

}  // namespace
}  // namespace sipigw::ops
