#include "sipigw/ops/utc.hpp"

#include <cstddef>
#include <cstdint>

namespace sipigw::ops {

std::string utc_text(WallTime time) {
  const auto midnight = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date(midnight);
  const std::chrono::hh_mm_ss clock(std::chrono::floor<Duration>(time - midnight));
  // Each record has six of these, and a format string takes several times as long.
  std::string text = "0000-00-00T00:00:00.000Z";
  const auto put_before = [&text](std::size_t end, std::int64_t number) {
    for (; number > 0 && end > 0; number /= 10) {
      text[--end] = static_cast<char>('0' + number % 10);
    }
  };
  put_before(4, static_cast<int>(date.year()));
  put_before(7, static_cast<unsigned>(date.month()));
  put_before(10, static_cast<unsigned>(date.day()));
  put_before(13, clock.hours().count());
  put_before(16, clock.minutes().count());
  put_before(19, clock.seconds().count());
  put_before(23, clock.subseconds().count());
  return text;
}

}  // namespace sipigw::ops
